"""The model `cca`, with its charts and its words."""
