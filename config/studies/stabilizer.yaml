# Stray fields on a stabilizer code, about 50 times weaker than its logical Hamiltonian.
# Compare the two pages: what evolution under -H saves, and how Uhrig's spacing gains from the weak coupling.
format_version: 1

studies:
  code: &code
    title: Stray fields on the [[4,2,2]] code
    hamiltonian: ../../data/code_422.txt
    stabilizers: [XXXX, ZZZZ]
    time: 10
    tolerance: 1e-6

  code-forward:
    <<: *code
    title: Stray fields on the [[4,2,2]] code, in forward time and without measurements
    mode: kick
    backward: false
