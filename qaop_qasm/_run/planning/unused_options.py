"""The options that a run, an estimate or a sweep cannot act on."""

from collections.abc import Sequence
from dataclasses import replace

from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._base.unused_options import warn_of_unused
from qaop_qasm._emit.unused_options import warn_of_ignored, warn_of_unused_in_programs
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions
from qaop_qasm._run.planning.programs import ITERATION
from qaop_qasm._run.planning.request import Request
from qaop_qasm.protocol import RemoteTarget, Target, TargetOptions


def review_request(
    request: Request, spending: SpendOptions | None = None, waiting: WaitOptions | None = None
) -> None:
    """Call this once for a command, and not for each round or point."""
    programs, targets = request.programs, request.targets
    # A stored program takes no options: those that it holds were given to qaop emit.
    if programs.problem and programs.options and not programs.file_hash:
        problem, circuit = programs.problem.options, programs.options
        review_programs(problem, circuit, request.options, targets, programs.names)
    is_single_circuit = programs.answer is None and not request.measures_modules
    if is_single_circuit and all(target.kind == "ideal simulator" for target in targets):
        circumstance = f"on {programs.label}, which is a single circuit on an ideal simulator"
        warn_of_unused(request.options, ["counts_only"], circumstance)
    if spending and request.options.shots == "budget":  # The caps then act on models too.
        spending = replace(spending, max_cost=None, max_qpu_seconds=None)
    review_targets(targets, request.target_options, spending, waiting)


def review_programs(
    problem: ProblemOptions,
    circuit: CircuitOptions,
    options: RunOptions,
    targets: Sequence[Target],
    modules: Sequence[str] = (ITERATION,),
) -> None:
    """For a sweep, ``problem`` is that of the point with the most iterations."""
    if options.feedback:
        if problem.iterations == 1:
            warn_of_unused(options, ["feedback"], "on the circuits of a single iteration")
        warn_of_unused(circuit, ["chain"], "with --feedback, whose rounds are one iteration each")
        circuit = replace(circuit, chain=CircuitOptions.chain)
    warn_of_unused_in_programs(problem, circuit, modules, targets)


def review_targets(
    targets: Sequence[Target],
    options: TargetOptions,
    spending: SpendOptions | None,
    waiting: WaitOptions | None,
) -> None:
    spending, waiting = spending or SpendOptions(), waiting or WaitOptions()
    device = DeviceOptions.among({**dict(options), "no_verbatim": not options.verbatim})
    warn_of_ignored(device, targets)
    if remote := [target for target in targets if isinstance(target, RemoteTarget)]:
        warn_of_ignored(spending, remote)
        return
    warn_of_unused(spending, ["max_cost", "max_qpu_seconds"], "on local simulators, which are free")
    warn_of_unused(spending, ["resubmit"], "on local simulators, which are tried again anyway")
    # --wait and --yes get what they ask for: the command stays to the end, and asks nothing.
    warn_of_unused(waiting, ["timeout"], "on local simulators, which always run to the end")
