# Three spins with dipolar couplings, and a chemical shift on the first. Pulses by π on all of them leave the couplings.
# WAHUHA's four pulses by π/2 remove them, and leave the shift along (1, 1, 1) at 1/√3 of its size: that is the target.
# The catalogue's sequences visit all 24 frames and remove the shift too, so they are off target.
# WAHUHA has no defence against over-rotation, as the sweep shows.
format_version: 1

studies:
  dipolar:
    title: Dipolar spins under WAHUHA
    hamiltonian: 2 Z0 Z1 - X0 X1 - Y0 Y1 + 0.5 (2 Z1 Z2 - X1 X2 - Y1 Y2) + 0.3 Z0
    target: 0.1 (X0 + Y0 + Z0)
    pulses:  # numbered 0 to 3
      - {generator: X0 + X1 + X2, angle: pi/2}
      - {generator: Y0 + Y1 + Y2, angle: -pi/2}
      - {generator: Y0 + Y1 + Y2, angle: pi/2}
      - {generator: X0 + X1 + X2, angle: -pi/2}
    custom:
      wahuha: {durations: [1/6, 1/6, 1/3, 1/6, 1/6], pulses: [0, 1, 2, 3, null]}
    sequences: [wahuha, periodic]
    mode: kick
    metric: infidelity
    over_rotation: 0.001
    width: 0.002
    time: 2
    tolerance: 3e-3
    sweep:
      over_rotation: [0.001, 0.003, 0.01, 0.03]
