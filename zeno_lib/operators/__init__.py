"""Matrices and Pauli sums: what users hold, turned into what the physics takes."""
