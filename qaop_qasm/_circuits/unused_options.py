"""Which options each module acts on, and the warnings for the others."""

from collections.abc import Collection, Iterator, Sequence

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.unused_options import given, joined, warn_of_unused
from qaop_qasm._circuits.forms.registry import FORMS, form_named
from qaop_qasm._circuits.registry import PAPER_STATES

Setting = str | tuple[str, ...]
"""An option, or several that set one thing. Of those, the first that is given decides."""

_ANSWER = ("iterations", "lambda2")
_PRECISION = ("fraction_bits", "width", "epsilon")
_ANGLE: list[Setting] = ["epsilon", "eigenvalue_bits", "rho", "newton_steps", "series_terms"]
_FIRST_ROUND: list[Setting] = [
    *_ANGLE,
    *("lambda2", "projection_bits", "scale", "angle_bits"),
    ("fraction_bits", "width"),
]
_COPIES: list[Setting] = [*_ANSWER, "copies", "chain", "epsilon"]

SETTINGS: dict[str, Sequence[Setting]] = {
    "qram": [("angle_bits", "epsilon")],
    "controlled_phase": [("angle_bits", "epsilon")],
    "state_preparation": ["angle_bits", "epsilon"],
    "qft": [("width", "eigenvalue_bits")],
    "phase_estimation_data": [("eigenvalue_bits", "width"), "scale", "shift"],
    "phase_estimation_projection": [*_ANSWER, ("projection_bits", "width")],
    "quantum_pca": [*_ANGLE, "fraction_bits"],
    "density_exponentiation": _COPIES,
    "density_phase_estimation": [*_COPIES, "projection_bits"],
    "adder": ["width"],
    "multiplier": ["width", "fraction_bits"],
    "newton_seed": [("width", "fraction_bits", "epsilon")],
    "newton_step": [_PRECISION, "width"],
    "reciprocal": [_PRECISION, "width", "newton_steps"],
    "y_value": _FIRST_ROUND,
    "u_beta_sigma": _FIRST_ROUND,
    "arcsin": [_PRECISION, "series_terms"],
    "controlled_ry": [_PRECISION],
    "uncompute": _FIRST_ROUND,
    "block_encoding": [],
    "projector_phase": [],
}
"""For every module but the iteration and its cuts, whose form names its own. ε also counts where it
only sets what ``qaop verify`` warns of."""
_IN_SMALL_INSTANCES = {
    "phase_estimation_projection": _ANSWER,
    "density_exponentiation": _ANSWER,
    "density_phase_estimation": _ANSWER,
    "y_value": ("lambda2",),
    "uncompute": _ANSWER,
}


def warn_of_unused_circuit_options(
    problem: ProblemOptions, options: CircuitOptions, modules: Collection[str]
) -> None:
    """Warn of the options that none of the modules acts on."""
    asked = (given(options).keys() - {"small"}) | (given(problem).keys() & _ANSWER)
    singles = [name for name in modules if name != "iteration"]
    unused = asked - {
        names[0] for module in singles for names in _contests(_settings(module, options), asked)
    }
    if "iteration" in modules:
        for names, circumstance in _unused_in_iteration(
            problem, options, unused - {"form", *_ANSWER}
        ):
            warn_of_unused(options, names, circumstance)
        return
    for module in singles:
        for winner, *losers in _contests(_settings(module, options), asked):
            beside = f"on {module} beside {given(options).get(winner)}"
            warn_of_unused(options, unused.intersection(losers), beside)
            unused.difference_update(losers)
    with_small = " with --small" if options.small else ""
    for group in (problem, options) if singles else ():
        warn_of_unused(group, unused, f"on {joined(singles, 'or')}{with_small}")


def _settings(module: str, options: CircuitOptions) -> Sequence[Setting]:
    if module in PAPER_STATES:
        return [*_ANSWER, *sorted(form_named("hardware").options - {"approximate"})]
    return _IN_SMALL_INSTANCES.get(module, ()) if options.small else SETTINGS[module]


def _unused_in_iteration(
    problem: ProblemOptions, options: CircuitOptions, candidates: set[str]
) -> Iterator[tuple[Collection[str], str]]:
    form = form_named(options.form)
    by_users: dict[tuple[str, ...], list[str]] = {}
    for name in sorted(candidates - form.options):
        users = tuple(other for other in FORMS if name in form_named(other).options)
        by_users.setdefault(users, []).append(name)
    for users, names in by_users.items():
        home = f"with --form {joined(users, 'or')}" if users else "on a single --module"
        yield names, "with --small" if options.small else f"on the {options.form} form, only {home}"
    taken = candidates & form.options
    if options.chain == "fused":
        yield taken & {"projection_bits"}, "with --chain fused, which has no register B"
    # Fusing one iteration still drops register B, or moves the clamp if ρ is given.
    is_plain = not (options.projection_bits or options.rho)
    is_fused_anyway = options.form == "hardware" and is_plain
    if problem.iterations == 1 and (options.chain == "dynamic" or is_fused_anyway):
        yield taken & {"chain"}, "on a circuit of one iteration"


def _contests(settings: Sequence[Setting], asked: Collection[str]) -> Iterator[list[str]]:
    """For each setting that some option was given for, those options, the deciding one first."""
    for setting in settings:
        names = [setting] if isinstance(setting, str) else setting
        if rivals := [name for name in names if name in asked]:
            yield rivals
