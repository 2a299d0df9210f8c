# Leakage from a driven transmon, in ns and rad/ns. P holds levels 0 and 1, and the drive makes a pi rotation.
# A few reflections hold the leakage to 1e-6, with real pulses too. The metric matters: with real pulses the
# default one grows with the steps, but what grows is a phase on the empty level, which harms nothing.
format_version: 1

studies:
  transmon: &transmon
    title: Leakage in a transmon, with ideal reflections
    hamiltonian: {model: transmon, levels: 3, anharmonicity: -1.9, drive: 0.2}
    time: 15.708
    metric: leakage
    tolerance: 1e-6
    mode: kick  # reflections alone, with no measurement
    backward: false

  transmon-real:
    <<: *transmon
    title: Leakage in a transmon, with reflections 20 ps wide that turn 0.01 % too far
    over_rotation: 1e-4
    width: 0.02
    grid: 0.001
