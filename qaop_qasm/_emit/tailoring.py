"""The iteration and the paper's states, built afresh for one device and compiled for it."""

from contextlib import suppress
from dataclasses import replace
from typing import get_args

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._circuits.forms.form import Shape, Tailoring
from qaop_qasm._circuits.forms.paper_states import PaperState
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._circuits.synthesis.isometry import inner_input_places
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.compiler import compile_best
from qaop_qasm._targets.compilation.feature_line import place_line
from qaop_qasm._targets.compilation.native import has_any_angle
from qaop_qasm._targets.compilation.rates import Rates
from qaop_qasm.protocol import Device, Target

# A proxy's loss is good to about a twentieth, so a fork that looks slightly worse may still win.
_WORTH_COMPILING = 1.05


def tailored_iteration(
    problem: Problem, options: CircuitOptions, target: Target, *, checked: bool = False
) -> tuple[PortableProgram, CompiledProgram]:
    is_tailored = target.device.physical and form_named(options.form).tailored
    choices = _tailorings(problem, target.device, checked) if is_tailored else [Tailoring()]
    return compile_best(iteration.variants(problem, options, choices), target, checked=checked)


def tailored_state(
    stage: int, problem: Problem, options: CircuitOptions, target: Target, *, checked: bool = False
) -> tuple[PortableProgram, CompiledProgram]:
    """One of the paper's states, starting on the qubits that the hardware form's iteration gets."""
    choices, start = [Tailoring()], None
    if target.device.physical:
        choices = _tailorings(problem, target.device, checked)
        whole = replace(options, form="hardware")
        with suppress(QaopError):  # A state may fit where the whole iteration does not.
            start = tailored_iteration(problem, whole, target, checked=checked)[1].input_layout
    variants = PaperState(stage).variants(problem, options, choices)
    return compile_best(variants, target, checked=checked, input_layout=start)


def _tailorings(problem: Problem, device: Device, checked: bool) -> list[Tailoring]:
    rates, width = Rates(device), register_widths(problem)[0]
    plain = Tailoring(any_angle=has_any_angle(device), rounded=True)
    if at_end := place_line(rates, width, problem.k, 0, checked=checked):
        plain = replace(plain, line=at_end.line)
    if not device.couplers:
        return [plain]
    middle = inner_input_places(width, problem.k)
    forks = [place_line(rates, width, problem.k, place, checked=checked) for place in middle]
    fork = min(filter(None, forks), key=lambda placed: placed.loss, default=None)
    if fork and (at_end is None or fork.loss < _WORTH_COMPILING * at_end.loss):
        plain = replace(plain, forked_line=fork.line)
    return [plain, *(replace(plain, shape=shape) for shape in get_args(Shape))]
