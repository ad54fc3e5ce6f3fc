"""Proofs for one constraint."""
