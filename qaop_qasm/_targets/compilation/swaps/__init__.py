"""A search for the swaps that add the fewest two-qubit gates on a device."""
