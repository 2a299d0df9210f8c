format_version: 1
studies:
  kept:
    hamiltonian: ZZ + 0.3 XI + 0.2 IY
    reflection: ZZ
    time: 2
    tolerance: 1e-4
    sequences: [echo]
    custom: {mine: mine.json}
