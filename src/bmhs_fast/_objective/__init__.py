"""Searches on the caller's own function of the selection."""
