"""The model `cash_flow`, with its charts and its words."""
