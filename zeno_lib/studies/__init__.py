"""A user's own system as jobs of the workflow: its settings, and the results made from them."""
