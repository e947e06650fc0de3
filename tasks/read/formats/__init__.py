"""From bytes to sheets of cells: delimited text, workbooks and Parquet."""
