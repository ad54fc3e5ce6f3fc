"""From the caller's numbers to the integer problem, and back."""
