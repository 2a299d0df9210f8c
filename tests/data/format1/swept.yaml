format_version: 1
search: {repeat: null, new: {gentle: {moments: 2, harmonics: 2, starts: 10}}}
studies:
  kept:
    hamiltonian: {model: two_qubit, coupling: 0.3}
    time: 2
    tolerance: 1e-2
    grid: 0.001
    sequences: [echo, udd3]
    sweep: {coupling: [0.1, 0.3]}
