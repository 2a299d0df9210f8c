"""Bounds and expansions."""
