"""A new workspace: blank, or with a simulated banking system."""
