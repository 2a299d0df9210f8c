# Itano, Heinzen, Bollinger and Wineland, Phys. Rev. A 41, 2295 (1990): a pi pulse, interrupted by N measurements.
# The page's table gives their ideal transition probabilities, (1 - cos^N(pi/N))/2, as <O>.
format_version: 1

studies:
  itano:
    title: The experiment of Itano and others
    hamiltonian: 1.5707963267948966 X  # a pi pulse in a time of 1
    states: [0]
    state: 0
    observable: "|1><1|"
    time: 1
    mode: nonselective  # every run is kept, whatever the measurements find
    sequences: [standard]
    steps: [1, 2, 4, 8, 16, 32, 64]
