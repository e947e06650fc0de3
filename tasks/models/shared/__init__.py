"""Inputs that several models prepare alike."""
