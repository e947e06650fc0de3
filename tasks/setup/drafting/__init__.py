"""Drafting a layout from a file that nothing reads yet."""
