"""The backtest: the one place where later data meets an earlier period."""
