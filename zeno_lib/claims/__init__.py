"""Verdicts on the paper's claims, computed from stored results alone. One module for each family."""
