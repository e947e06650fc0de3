"""The product's own forms, and market downloads, known by their headers."""
