"""Proofs for a few constraints, by matching two lists of ways to leave the relaxation's choice."""
