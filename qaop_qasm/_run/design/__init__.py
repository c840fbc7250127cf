"""Design: the experiments of a run, and the circuits that measure them."""
