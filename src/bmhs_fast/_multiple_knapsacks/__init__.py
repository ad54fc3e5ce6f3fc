"""Several knapsacks: spreading one selection over them, and the model with a variable for each place."""
