"""From a file's bytes to its forms' rows."""
