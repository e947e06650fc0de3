"""Regulators' own files, read as the pack's layouts describe them."""
