"""Small instances: for each module, the smallest circuit that still shows its method.

The sample inputs are chosen so that, on standardised Iris, a module has a state fidelity of at most
0.55 if its gate is deleted or its output is dephased.
"""
