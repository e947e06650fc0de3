"""What every model is built with: its declaration, its inputs, its log, and its rows."""
