"""Which engines a method runs on which problem, and how it shares its work among them."""
