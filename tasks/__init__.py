"""The stages of a run, a folder each. A stage's `task.py` makes its plain functions Prefect's tasks."""
