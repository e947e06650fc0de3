"""The model `solvency`, with its charts and its words."""
