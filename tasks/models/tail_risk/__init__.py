"""The model `tail_risk`, with its charts and its words."""
