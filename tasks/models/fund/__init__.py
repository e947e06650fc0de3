"""The model `fund`, with its charts and its words."""
