"""Searches for sequences and fields."""
