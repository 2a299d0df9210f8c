"""From a tolerance to a sequence, a step count and a schedule."""
