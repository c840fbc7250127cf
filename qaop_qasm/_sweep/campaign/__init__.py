"""The report of a whole sweep: every point that its folder holds, compared offline."""
