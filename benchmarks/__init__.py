"""Speed, round-off and memory, measured against SciPy, QuTiP, QuSpin and mpmath. See docs/performance.md."""
