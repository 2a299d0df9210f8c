# Leakage from a driven transmon, in ns and rad/ns. P holds levels 0 and 1, and the drive makes a pi rotation.
# Compare the two pages. With ideal reflections any error can be bought with more steps. With real ones the
# error has a least value, and the plan says where it lies.
format_version: 1

studies:
  transmon: &transmon
    title: Leakage in a transmon, with ideal reflections
    hamiltonian: {model: transmon, levels: 3, anharmonicity: -1.9, drive: 0.2}
    time: 15.708
    tolerance: 1e-3
    mode: kick  # reflections alone, with no measurement
    backward: false

  transmon-real:
    <<: *transmon
    title: Leakage in a transmon, with reflections 20 ps wide that turn 0.01 % too far
    over_rotation: 1e-4
    width: 0.02
    grid: 0.001
