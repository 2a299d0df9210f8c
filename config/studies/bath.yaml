# Dynamical decoupling of qubit 0 from qubit 1, which is its bath: it starts mixed, and its fate does not matter.
# With nearly ideal pulses, times that are chosen to cancel a weak coupling win. With real ones, XY8 and XY16 do.
format_version: 1

studies:
  bath:
    title: One qubit with a bath, and pulses that turn too far
    hamiltonian: IZ + 0.2 ZI + 0.1 XX + 0.07 YZ + 0.05 ZX
    bath: [1]
    pulses: [X0, Y0]
    mode: kick
    backward: false
    over_rotation: 0.01
    time: 10
    tolerance: 1e-6
    sweep:
      over_rotation: [0.0001, 0.001, 0.01, 0.03]
