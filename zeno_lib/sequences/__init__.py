"""Reflection sequences and control fields."""
