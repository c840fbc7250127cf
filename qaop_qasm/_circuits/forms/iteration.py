"""The whole algorithm as a module, in whichever form was asked for."""

from collections.abc import Sequence
from dataclasses import replace

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms.form import Tailoring
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    return variants(problem, options, [Tailoring()])[0]


def variants(
    problem: Problem, options: CircuitOptions, tailorings: Sequence[Tailoring]
) -> list[PortableProgram]:
    """The distinct texts that the tailorings lead to."""
    form = form_named(options.form)
    plan = form.plan(problem, options)
    built = [form.program(problem, options, plan, choice) for choice in tailorings]
    return list({variant.text: variant for variant in built}.values())


def control(program: PortableProgram) -> PortableProgram | None:
    """The control circuit of any module's program. Only the iteration can have one."""
    if program.name != "iteration":
        return None
    return form_named(str(program.parameters.get("form"))).control(program)


def model(problem: Problem, parameters: Parameters) -> Model:
    form = form_named(parameters["form"])
    answer = form.answer(problem)
    return replace(
        form.model(problem, parameters),
        start=state_of(answer.start),
        ideal=state_of(answer.matrix),
        do_nothing_fidelity=answer.do_nothing_fidelity,
    )
