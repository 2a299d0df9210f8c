format_version: 1
studies:
  kept:
    hamiltonian: 0.2 Z0 - 0.13 Z1 + 0.05 X0 - 0.04 X1 + 0.03 Y1 + 0.047 Z0 Z1
    stabilizers: [XX, ZZ]
    pulses: [XX, ZZ]
    time: 2
    tolerance: 1e-3
    mode: kick
    observable: Z0 Z1
    steps: [3, 9]
    sequences: [periodic, nudd2]
    custom:
      own: {durations: [0.25, 0.25, 0.25, 0.25], pulses: [0, 1, 0, 1]}
    sweep: {time: [1, 2]}
