# Every default. Set a family to null to leave it out. A key means the same in every family that has it.
format_version: 1
seed: 0  # for the families' random systems
# Or double, or 53 to 8192 bits. A few experiments always use doubles, and their uncertainty says so.
precision: auto

projective:
  time: 1  # the whole time t
  steps: [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]  # the values of N
  orders: [2, 4, 6, 8]  # of Suzuki's formulas
  coupling: 0.1  # J of the paper's two qubits
  # The random systems, each with its number of levels and the rank of P.
  generic: [{dimension: 3, rank: 1}, {dimension: 4, rank: 2}, {dimension: 7, rank: 3}]
  trials: 1000  # random cases for each bound

kick:
  time: 1
  steps: [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]
  orders: [2, 4, 6, 8]
  coupling: 0.1
  generic: [{dimension: 3, rank: 1}, {dimension: 4, rank: 2}, {dimension: 7, rank: 3}]
  trials: 1000

control:
  time: 1
  steps: [1, 2, 4, 8, 16, 32, 64, 128]
  # Values of α for the sine field. Two roots of J₀ are added.
  amplitudes: [0.5, 1, 1.5, 2, 2.2, 2.4, 2.6, 3, 3.5, 4, 4.5, 5, 5.3, 5.5, 5.7, 6, 6.5]
  coupling: 0.1
  generic: [{dimension: 3, rank: 1}, {dimension: 4, rank: 2}, {dimension: 7, rank: 3}]

compact:
  time: 1
  steps: [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]
  coupling: 0.1
  generic: [{dimension: 3, rank: 1}, {dimension: 4, rank: 2}, {dimension: 7, rank: 3}]

udd:
  beta: 1  # β of the paper's two qubits, which is 1 in the families without this key
  coupling: 1.0e-4
  orders: [1, 2, 3, 4, 5, 6]  # here, numbers of Uhrig reflections
  lengths: {from: 1.0e-4, to: 1, points: 25}  # step lengths, evenly spaced in the logarithm
  generic: [{dimension: 4, rank: 2}, {dimension: 5, rank: 2}]

randomized:
  beta: 1
  coupling: 0.01
  length: 0.1  # the step length at which J is varied
  orders: [2, 4]
  couplings: {from: 1.0e-4, to: 0.1, points: 10}  # the values of J
  lengths: {from: 0.01, to: 1, points: 10}
  generic: [{dimension: 4, rank: 2}, {dimension: 5, rank: 2}]
  trials: 200

comparison:  # every sequence on one random system
  dimension: 8
  rank: 4
  time: 10
  operations: 3000  # the cost at which the curves end

beyond:  # these keys set the race against published splittings
  first_seed: 1000  # or later, as searches train on the seeds below
  systems: 20  # how many random ones
  tolerances: [1.0e-3, 1.0e-6, 1.0e-9]

search:  # runs only when asked for: snakemake --cores 2 search
  repeat: all
  new: {}

fewest:  # runs only when asked for, and needs Giac: snakemake --cores 2 fewest
  max_reflections: 9  # 10 adds the one slow case, which is a job for a cluster
  primes: [536870909, 536870879, 536870869]  # each case is computed modulo each of these

studies: {}
