"""Analysis: figures and findings, from accepted counts and a reference state."""
