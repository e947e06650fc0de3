"""Fanning out the models: what is due, each model for each period, and the audit of its rows."""
