# An NV centre in a bath of spins, in µs and rad/µs. The bath shifts its frequency by a random amount that is
# remembered for 25 µs. Without pulses the coherence is gone in 0.4 µs. The question is how many pulses store a
# state for 10 µs. The second study has real pulses, with which the axis of each pulse matters.
format_version: 1

studies:
  nv: &nv
    title: An NV centre in a spin bath, with ideal pulses
    hamiltonian: 0 Z
    pulses: [X]
    noise: [{operator: 0.5 Z, rms: 3.6, memory: 25}]
    mode: kick
    backward: false
    time: 10
    time_unit: us
    tolerance: 0.01

  nv-real:
    <<: *nv
    title: An NV centre in a spin bath, with pulses 20 ns wide that turn 2 % too far
    pulses: [X, Y]
    width: 0.02
    over_rotation: 0.02
