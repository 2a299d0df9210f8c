# Where higher order stops paying. Evolution under -H makes a run last longer, and decoherence acts all the while.
# With a long T2 such a sequence is cheapest. As T2 falls, only forward time stays within the tolerance.
format_version: 1

studies:
  noisy:
    title: Three spins that dephase
    hamiltonian: Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2
    reflection: Z0 Z1 Z2
    time: 30
    tolerance: 1e-4  # with noise, on the infidelity
    mode: kick
    T2: 1e6  # of each qubit
    pulse_error: 1e-8
    sequences: [suzuki2, suzuki4, compact4x2, blanes_moan4, tuned3]
    sweep:
      T2: [4e5, 5e5, 6e5, 8e5, 1e6, 2e6, 1e7]
