"""The model `macro`, with its charts and its words."""
