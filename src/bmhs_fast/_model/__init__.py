"""The integer problems that the engines solve, and exact ways to make them smaller."""
