"""The model `projection`, with its charts and its words."""
