# Your studies. Run them with:  zeno run studies
# Each writes report/studies/<name>.html, with its schedule in the folder beside it.
format_version: 1

studies:
  first:
    title: Keep the parity of three spins

    # A file (text, JSON, CSV, Matrix Market, NumPy, MATLAB, HDF5), a Pauli sum, or a built-in model such as
    # {model: ising, qubits: 6}. A path starts from the folder of this file.
    hamiltonian: Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2
    # qubit_order: right          # if qubit 0 is the rightmost letter of a label, as in Qiskit

    # The subspace to protect. Give exactly one of these.
    reflection: Z0 Z1 Z2          # its +1 eigenspace
    # projector: projector.csv
    # states: [0, 1]              # basis states, as indices or bit strings
    # stabilizers: [ZZI, IZZ]
    # constraints: [x0 + x1 + x2 <= 1]
    # vectors: [[1, 0, 0, 0, 0, 0, 0, 1]]

    time: 10                      # in the inverse of the units of H, with hbar = 1
    tolerance: 1e-4               # on the distance from Zeno dynamics

    backward: false               # true if you can evolve under -H, which allows far cheaper sequences
    # mode: projective            # or nonselective, kick, randomized, control
    # pulses: [Z0, Z1 Z2]         # what you can apply, if not the reflection itself
    # metric: leakage             # or subspace, infidelity; or give an observable, such as Z0
    # max_failure: 1e-6           # a ceiling on being discarded or ending outside the subspace
    # calibration: 0.01           # hold for H scaled by up to 1%

    # Noise. With any, the tolerance is on the infidelity.
    # T1: 1e6                     # for every qubit, or a list such as [1e6, inf, 2e6]
    # T2: 1e6
    # T2_star: 1e4                # the Ramsey time; pulses can undo this and the next, but not T1, T2 or jumps
    # noise: [{operator: 0.5 Z0, rms: 1e-4, memory: 20}]
    # jumps: [{operator: Z0 Z1, rate: 1e-7}]
    # pulse_error: 1e-7           # depolarising after each reflection
    # measurement_error: 1e-6     # and before each measurement
    # over_rotation: 0.001        # each reflection turns by pi (1 + over_rotation)
    # width: 0.001                # and lasts this long, while H acts
    # grid: 0.0001                # round the schedule to this tick, and report the error that results
