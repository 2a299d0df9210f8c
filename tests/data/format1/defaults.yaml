# Every default. config/README.md explains each key. Set a family to null to leave it out.
format_version: 1
seed: 0
precision: auto  # or double, or a number of bits

projective:
  time: 1
  steps: [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]
  orders: [2, 4, 6, 8]
  coupling: 0.1
  generic: [{dimension: 3, rank: 1}, {dimension: 4, rank: 2}, {dimension: 7, rank: 3}]
  trials: 1000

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
  amplitudes: [0.5, 1, 1.5, 2, 2.2, 2.4, 2.6, 3, 3.5, 4, 4.5, 5, 5.3, 5.5, 5.7, 6, 6.5]
  coupling: 0.1
  generic: [{dimension: 3, rank: 1}, {dimension: 4, rank: 2}, {dimension: 7, rank: 3}]

compact:
  time: 1
  steps: [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]
  coupling: 0.1
  generic: [{dimension: 3, rank: 1}, {dimension: 4, rank: 2}, {dimension: 7, rank: 3}]

udd:
  beta: 1
  coupling: 1.0e-4
  orders: [1, 2, 3, 4, 5, 6]
  lengths: {from: 1.0e-4, to: 1, points: 25}
  generic: [{dimension: 4, rank: 2}, {dimension: 5, rank: 2}]

randomized:
  beta: 1
  coupling: 0.01
  length: 0.1
  orders: [2, 4]
  couplings: {from: 1.0e-4, to: 0.1, points: 10}
  lengths: {from: 0.01, to: 1, points: 10}
  generic: [{dimension: 4, rank: 2}, {dimension: 5, rank: 2}]
  trials: 200

comparison:
  dimension: 8
  rank: 4
  time: 10
  operations: 3000

beyond:
  first_seed: 1000
  systems: 20
  tolerances: [1.0e-3, 1.0e-6, 1.0e-9]

search:  # runs only when asked for: snakemake --cores 2 search
  repeat: all
  new: {}

studies: {}
