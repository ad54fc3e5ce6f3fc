"""Presolve for the linear relaxation: fewer variables and rows, and rows that say more."""
