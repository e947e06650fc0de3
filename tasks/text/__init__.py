"""The words in both languages, the terminal, and tables as text or workbooks."""
