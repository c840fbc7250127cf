"""Execution: approving, sending and following jobs, whatever their circuits are for."""
