"""The options that belong to one provider, and so have no effect on the others' targets."""

BRAKET_ONLY = frozenset({"no_verbatim", "single_tasks", "max_cost"})
IBM_ONLY = frozenset({"dynamical_decoupling", "twirling", "fractional_gates", "max_qpu_seconds"})
