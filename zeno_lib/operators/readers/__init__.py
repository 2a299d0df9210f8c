"""Operators from text and files."""
