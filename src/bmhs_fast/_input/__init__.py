"""The caller's arguments, checked and copied, and still in the caller's own numbers."""
