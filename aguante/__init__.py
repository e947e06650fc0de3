"""Stress-testing methods as pure functions of arrays and frames, usable alone in a notebook."""

__version__ = "0.7.0"
