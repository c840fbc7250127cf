"""Counts as users hold them, in files or in an SDK's objects, read into histograms."""
