"""Finding the tables in a file's sheets, and the form that each holds."""
