"""From cells to numbers and dates, in whichever convention the table follows."""
