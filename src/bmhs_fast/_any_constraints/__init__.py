"""Proofs for any number of constraints."""
