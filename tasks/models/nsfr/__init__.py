"""The model `nsfr`, with its charts and its words."""
