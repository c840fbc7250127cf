"""A paragraph that says how the results were obtained, from the runs' own records alone."""

from collections.abc import Iterator

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._compare import summary
from qaop_qasm._compare.comparison import ComparisonRecord, Instance, Result
from qaop_qasm._compare.tables import starts_without_pca
from qaop_qasm._data.table import counted
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.analysis.interval import LEVEL


def methods(comparison: ComparisonRecord) -> str:
    """For a user to adapt for a paper. Each simulation is called one."""
    asked = summary.asked(comparison)
    instance, problem = comparison.instance, comparison.problem
    data = _instance(instance, problem) if instance and problem else []
    analysis = statistics(asked, is_pooled=bool(comparison.pooled))
    return " ".join([*data, *_circuits(comparison, asked), *map(_run, asked), analysis])


def shots_text(result: Result) -> str:
    """Counted and not multiplied out, since circuits may have unequal shots."""
    parts = [f"{result.shots:,} shots over {counted(result.circuits, 'circuit')}"]
    if result.rejected_by_checks:
        parts.append(f"{result.rejected_by_checks.value:.1%} rejected by readout checks")
    if result.accepted_shots is not None:
        parts.append(f"{result.accepted_shots:,} accepted")
    control = (
        f", and {result.control_shots:,} of a reference experiment, the control circuit"
        if result.control_shots
        else ""
    )
    shares = f" ({', '.join(parts[1:])})" if parts[1:] else ""
    return parts[0] + shares + control


def graph_words(options: ProblemOptions) -> str:
    if options.graph == "supervised":
        return "a graph that joins samples of the same class"
    return f"a graph of {counted(options.neighbors, 'nearest neighbour')}"


def scaling_words(options: ProblemOptions) -> str:
    return "centred and standardised" if options.standardize else "centred"


def _instance(instance: Instance, problem: Problem) -> Iterator[str]:
    options = instance.options
    graph, scaling = graph_words(options), scaling_words(options)
    yield (
        f"The data ({instance.data}; {len(problem.samples):,} samples, {problem.n:,} features) "
        f"were {scaling}, and reduced to k = {options.k} "
        f"by {counted(options.iterations, 'iteration')} of quantum A-Optimal Projection (Duan et "
        f"al., arXiv:1812.09782), with {graph}, λ1 = {options.lambda1:g} and "
        f"λ2 = {options.lambda2:g}."
    )


def _circuits(comparison: ComparisonRecord, results: list[Result]) -> Iterator[str]:
    versions = sorted(
        {r.provenance.versions.get("qaop-qasm", "(version unknown)") for r in results}
    )
    tool = f"qaop-qasm {' and '.join(versions)}"
    if comparison.instance is None:
        yield f"The program {comparison.program} was compiled with {tool}."
        return
    forms = {
        _form(result.circuit.options, comparison.instance, result)
        for result in results
        if result.circuit.options
    }
    settings = f" ({'; '.join(sorted(forms))})" if forms else ""
    source = "a classical diagonalisation of the data"
    if all(starts_without_pca(comparison, result) for result in results):
        source = "the entries of the data's matrix G and classical bounds on its spectrum"
    yield f"The circuits{settings} were made with {tool}, from {source}."


def _form(options: CircuitOptions, instance: Instance, result: Result) -> str:
    is_chained = "chain" in form_named(options.form).options and instance.options.iterations > 1
    is_one_circuit = len(result.steps) <= 1 and result.iteration == instance.options.iterations
    chain = f", {options.chain} chain" if is_chained and is_one_circuit else ""
    if chain and options.chain == "fused" and form_named(options.form).fuses:
        chain += ", which is one precomputed rotation"
    approximate = ", with gates dropped to suit the target" if options.approximate else ""
    return f"{options.form} form{chain}, ε = {options.epsilon:g}{approximate}"


def place_of(result: Result) -> str:
    """Where it was sampled, in words that call a simulation one."""
    date = (result.provenance.calibrated or "")[:10]
    target = f"{result.target}, as calibrated on {date}" if date else result.target
    return {
        "hardware": f"on quantum hardware ({target})",
        "imported": f"on a machine whose counts are imported ({target})",
        "noisy simulator": f"in a noisy simulation ({target})",
        "ideal simulator": f"in a noiseless simulation ({result.target})",
    }[result.kind]


def _run(result: Result) -> str:
    place, size = place_of(result), result.circuit.resources
    circuit = (
        f"circuit of {counted(size.qubits, 'qubit')} and "
        f"{counted(size.two_qubit_gates, 'two-qubit gate')}"
    )
    if not result.shots:
        return f"A {circuit} has no counts yet {place}."
    rounds = f"In round {result.iteration} of feedback, a" if len(result.steps) > 1 else "A"
    unfinished = "" if result.state == "done" else " so far"
    return f"{rounds} {circuit} was sampled {place}, for {shots_text(result)}{unfinished}."


def statistics(results: list[Result], *, is_pooled: bool) -> str:
    sentences = []
    if any(result.across_placements for result in results):
        sentences.append(
            "The circuit ran side by side on disjoint placements. A random third of the shots "
            "selected the best third of the placements. The figures come from the remaining shots "
            "of those placements, each shot counting once for each placement."
        )
    if is_pooled:
        sentences.append(
            "Independent runs were pooled by a random-effects model (Paule and Mandel's variance, "
            "Hartung and Knapp's interval), and their agreement was tested by Cochran's Q."
        )
    if any(result.rejected_by_checks for result in results):
        sentences.append(
            "Checked qubits were copied onto a neighbour before readout, and shots in which the "
            "two differed were rejected (Hicks et al., arXiv:2108.12432)."
        )
    if any(result.step for result in results):
        sentences.append(
            "The step is the change in the components' weights β² in the accepted shots, as a "
            "share of the predicted change."
        )
    if any(result.control_step for result in results):
        sentences.append(
            "A reference experiment (the control circuit), with the same two-qubit gates and "
            "other angles, measured the offset that errors add to that change, and it was "
            "subtracted."
        )
    if any(result.state_fidelity for result in results):
        sentences.append(
            "The accepted state's fidelity with the classical answer is a direct fidelity estimate "
            "(Flammia and Liu, arXiv:1104.4695), without readout mitigation."
        )
    elif any(result.hellinger_fidelity for result in results):
        sentences.append("The counts were compared with the ideal ones by Hellinger fidelity.")
    if any(result.step and result.state_fidelity for result in results):
        sentences.append(
            "The iteration counts as demonstrated if the step's interval lies above 1/2, the "
            "fidelity's interval lies above the bound for unentangled states or above the "
            "fidelity of the principal components with no iteration, and none of these holds "
            "significantly: the weights end over half a step from the predicted ones, the "
            "acceptance is under half or over twice its ideal, or a recovered column is over 15° "
            "from its principal direction."
        )
    sentences.append(f"Intervals are at {LEVEL:.0%}, and do not cover drift.")
    return " ".join(sentences)
