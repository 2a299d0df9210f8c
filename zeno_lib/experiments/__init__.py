"""The simulations behind the claims. Each function turns its settings into one dataset."""
