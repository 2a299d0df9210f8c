"""Hamiltonians and the subspaces to protect."""
