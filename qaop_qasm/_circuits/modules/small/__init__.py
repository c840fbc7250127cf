"""Small instances: for each module, the smallest circuit that still shows its method."""
