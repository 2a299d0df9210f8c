"""Order conditions: what a sequence does, whatever the Hamiltonian."""
