"""Cutting planes: inequalities that every selection keeps, but the solution of the relaxation does not."""
