"""What a user should hear of the iterations that they asked for, before anything is run."""

from typing import TYPE_CHECKING

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._base.progress import notes

if TYPE_CHECKING:
    from qaop_qasm._problem.problem import Problem
    from qaop_qasm._run.planning.request import Request


def advise_on_run(request: "Request") -> None:
    programs = request.programs
    # A stored program was advised on when it was emitted.
    if programs.answer and programs.problem and programs.options and not programs.file_hash:
        advise(programs.problem, programs.options, feedback=request.options.feedback)


def advise(problem: "Problem", circuit: CircuitOptions, *, feedback: bool = False) -> None:
    from qaop_qasm._circuits.forms.registry import form_named
    from qaop_qasm._problem.stopping import better_stop, worsening

    iterations = problem.options.iterations
    if worse := worsening(problem.objective):
        notes.info("%s %s", worse, better_stop(problem.sigma_squared, problem.options.lambda2))
    is_long = iterations > 1 and circuit.chain == "static" and not feedback
    if is_long and form_named(circuit.form).fuses:
        notes.info(
            "The circuit grows with each of its %d iterations. --chain fused makes them all with "
            "one precomputed rotation.",
            iterations,
        )
