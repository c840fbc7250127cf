"""Any contender's step and finding, as endless shots would give them under a noise model."""

import numpy as np
from fidelity import required_bits

from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._run.analysis.step import HALF
from qaop_qasm._run.analysis.witness import fidelity_to_pass


def endless_finding(compiled, problem, fidelity):
    """The step is net of the control, where the contender has one. Without a flag there is none."""
    answer = form_named("hardware").answer(problem)
    figures = {"to_pass": fidelity_to_pass(answer)}
    if fidelity is None or not compiled.bits.get("flags"):
        return figures
    try:
        compiled.target.validate([compiled.text], 100)
    except QaopError:  # Too long for the device, and so for a run on its model.
        return figures
    ideal, moved = answer.ideal_move, _contrast(compiled, compiled.text)
    if compiled.control:
        moved -= _contrast(compiled, compiled.control)
        ideal = ideal - (compiled.control_move or 0)
    step = moved @ ideal / (ideal @ ideal)
    is_near = np.linalg.norm(moved - ideal) < HALF * np.linalg.norm(ideal)
    is_shown = step > HALF and is_near and fidelity > figures["to_pass"]
    return figures | {"step": float(step), "demonstrated": bool(is_shown)}


def _contrast(compiled, text):
    """The component's weights in the accepted shots, less those in all that pass the checks."""
    [chances] = compiled.target.probabilities([text])
    component, required = compiled.bits["component"], required_bits(compiled)
    accepted, passed = np.zeros((2, 2 ** len(component)))
    for outcome, chance in chances.items():
        bits = [int(bit) for bit in reversed(outcome)]
        if all(bits[check] == bits[bit] for check, bit in compiled.checked.items()):
            j = sum(bits[bit] * 2**place for place, bit in enumerate(component))
            passed[j] += chance
            accepted[j] += chance * all(bits[bit] == value for bit, value in required.items())
    return accepted / accepted.sum() - passed / passed.sum()
