"""qaop estimate: what a run would cost and show."""

from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._cli.advice import advise_on_run
from qaop_qasm._cli.estimates import show_estimate
from qaop_qasm._cli.runs import AsJson, Module, Source, Targets
from qaop_qasm._data.options import DataOptions
from qaop_qasm._run.options import CapOptions, RunOptions


def command(
    source: Source,
    targets: Targets,
    options: RunOptions,
    caps: CapOptions,
    problem: ProblemOptions,
    data: DataOptions,
    circuit: CircuitOptions,
    device: DeviceOptions,
    module: Module = None,
    as_json: AsJson = False,
) -> None:
    """Price a run and predict its fidelity, without sending anything.

    \b
    Examples:
      qaop estimate example:iris --standardize --target braket:fake_garnet
      qaop estimate data.csv --standardize --target braket:fake_garnet --shots auto
      qaop estimate data.csv --standardize --target braket:fake_garnet --shots budget --max-cost 20
      qaop estimate bell.qasm --target braket:fake_forte --json
    """
    from qaop_qasm._run.planning.estimate import estimate_run
    from qaop_qasm._run.planning.programs import open_programs
    from qaop_qasm._run.planning.request import make_request
    from qaop_qasm._run.planning.unused_options import review_request
    from qaop_qasm._targets.registry import target_options

    programs = open_programs(source, module or [], data, problem, circuit)
    request = make_request(programs, targets, options, target_options(device))
    review_request(request)
    advise_on_run(request)
    estimate = estimate_run(request, caps)
    if as_json:
        print(estimate.model_dump_json(indent=2))
        return
    show_estimate(estimate)
    if options.seed is None and any(row.drawn for row in estimate.targets):
        print(
            f"Some measurement bases are chosen at random. Run with --seed {estimate.seed} to get "
            "the ones priced here."
        )
