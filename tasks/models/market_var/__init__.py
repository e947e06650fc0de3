"""The model `market_var`, with its charts and its words."""
