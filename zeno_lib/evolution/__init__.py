"""Errors of a run, in doubles, in ball arithmetic or for one state."""
