"""The model `lcr`, with its charts and its words."""
