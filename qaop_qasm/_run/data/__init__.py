"""Data: counts as they enter a run, and the accepted counts of each experiment."""
