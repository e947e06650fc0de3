"""The model `indicators`, with its charts and its words."""
