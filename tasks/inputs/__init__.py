"""What the models read: the forms in force, those derived from accounts, and who the banks are."""
