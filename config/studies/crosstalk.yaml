# Two idle transmons should store a state. Each is detuned, and they shift each other through ZZ crosstalk.
# Times are in µs, and H is in rad/µs. The pulses last 40 ns and turn 1% too far.
# Pulses on both at once leave ZZ as it is, so the first study cannot succeed, and says so.
# The second may also pulse one of them alone, and finds which of its pulses it needs.
format_version: 1

studies:
  together: &idle
    title: Idle transmons, pulsed together
    hamiltonian: 0.157 Z0 + 0.094 Z1 + 0.05 Z0 Z1
    target: 0  # nothing should evolve
    pulses: [XX, YY]
    mode: kick
    backward: false
    metric: infidelity
    over_rotation: 0.01
    width: 0.04
    time: 20
    time_unit: us
    tolerance: 1e-5

  staggered:
    <<: *idle
    title: Idle transmons, pulsed together or one alone
    pulses: [XX, YY, XI, YI]
