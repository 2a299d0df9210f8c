# A transmon that waits for 20 µs, in µs and rad/µs. Flux noise with a 1/f spectrum shifts its frequency, and
# pulses can undo that. They cannot undo T1, and each pulse has a small error of its own.
format_version: 1

studies:
  flux:
    title: A waiting transmon with 1/f flux noise
    hamiltonian: 0.1 Z
    target: 0
    pulses: [X, Y]
    noise: [{operator: 0.5 Z, spectrum: flux.csv}]
    T1: 300
    width: 0.04
    over_rotation: 0.005
    pulse_error: 2e-4
    mode: kick
    backward: false
    time: 20
    time_unit: us
    tolerance: 0.045
