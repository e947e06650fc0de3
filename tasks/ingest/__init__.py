"""Loading the files that have arrived into DuckDB, and what each does to the filings in force."""
