"""Where each term of Uhrig's error rules. The claim on the paper's Fig. 1 and our figure both fit there."""

import xarray as xr

# A term rules the error where it is this many times the other.
DOMINANCE = 10
# On each side of the crossover, the part in J that rules and the other.
PARTS = {"long": ("odd", "even"), "short": ("even", "odd")}


def ruled(curve: xr.Dataset, branch: str) -> xr.Dataset:
    """One branch of a curve, on which only the lengths where its own term rules count as resolved."""
    row, (term, other) = curve.sel(branch=branch), PARTS[branch]
    rest = row[f"{other}_error"] + row[f"{other}_uncertainty"]
    rules = row[f"{term}_resolved"] & (row[f"{term}_error"] >= DOMINANCE * rest)
    return row.assign(resolved=row.resolved & rules)
