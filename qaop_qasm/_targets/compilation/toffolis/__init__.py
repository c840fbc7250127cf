"""A module's reversible logic, simplified and written in the fewest two-qubit gates."""
