"""From the caller's problem to one in integers, and from its selections back."""
