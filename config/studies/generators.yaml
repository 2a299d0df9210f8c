# Stray fields on the [[4,2,2]] code. Its generators XXXX and ZZZZ are single-qubit gates applied at once, so as
# pulses they need no two-qubit gate. The summary compares the winner with XY8, which a laboratory would use.
# The second study uses the reflection about the code space: a four-qubit gate, of which slightly fewer are needed.
format_version: 1

studies:
  generators: &code
    title: The [[4,2,2]] code, protected by its generators
    hamiltonian: >-
      0.2 Z0 - 0.13 Z1 + 0.31 Z2 + 0.08 Z3 + 0.05 X0 - 0.04 X1 + 0.03 Y2 + 0.05 X3
      + 0.047 (Z0 Z1 + Z1 Z2 + Z2 Z3)
    stabilizers: [XXXX, ZZZZ]
    pulses: [XXXX, ZZZZ]
    mode: kick
    backward: false
    metric: subspace  # the error within the code space, up to a phase
    time: 10
    tolerance: 1e-4

  generators-reflection:
    <<: *code
    title: The [[4,2,2]] code, protected by one reflection about the code space
    pulses: null
