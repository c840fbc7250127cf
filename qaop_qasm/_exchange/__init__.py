"""Runs on any machine: the circuits go out as files, and their counts come back in."""
