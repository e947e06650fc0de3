"""Storing a period's results in the warehouse, with the figures that they revise."""
