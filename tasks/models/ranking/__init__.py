"""The model `ranking`, with its charts and its words."""
