"""The model `resistance`, with its charts and its words."""
