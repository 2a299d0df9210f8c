"""Speed, round-off and memory, measured against SciPy, QuTiP and mpmath. See docs/performance.md."""
