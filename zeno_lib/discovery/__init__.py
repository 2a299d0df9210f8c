"""Searches for sequences and fields, and the term that forward time cannot cancel."""
