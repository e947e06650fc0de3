"""The models: a folder each, listed in `catalogue`."""
