# A mixer held to the feasible states of a knapsack, as in Herman et al., "Constrained optimization via quantum Zeno
# dynamics", Commun. Phys. 6, 219 (2023). Their plain measurements are the sequence `standard`: compare its row with
# the higher orders. A digital machine can run -H; zeno.circuit builds any of these runs.
format_version: 1

studies:
  mixer:
    title: A mixer held to its feasible states
    hamiltonian: X0 + X1 + X2 + X3
    constraints: [2 x0 + 3 x1 + x2 + 2 x3 <= 4]
    time: 1
    tolerance: 1e-4
    mode: nonselective  # the error is then the infidelity
