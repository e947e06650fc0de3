"""Checking a file's rows with pandera, and sorting them into filings that load or are rejected."""
