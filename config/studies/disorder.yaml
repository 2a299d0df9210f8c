# For a cluster: 1,000 plans for a disordered Heisenberg chain whose first spin is held up.
# Adding a size, a strength or a seed computes only the new points.
format_version: 1

studies:
  disorder:
    title: Holding one spin of a disordered Heisenberg chain
    hamiltonian: {model: heisenberg, qubits: 6, disorder: 1}
    time: 2
    tolerance: 1e-6
    sweep:
      qubits: [4, 5, 6, 7]
      disorder: [0.5, 1, 2, 4, 8]
      seed: {from: 0, to: 49}
