"""The model `horizon`, with its charts and its words."""
