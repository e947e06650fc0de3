"""Building the marts that analysts query, and giving them their copy."""
