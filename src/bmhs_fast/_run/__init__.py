"""What every engine works with: the clock, the budget, the workers, and the best selection and bound so far."""
