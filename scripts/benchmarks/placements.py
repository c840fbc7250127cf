"""Placements and pooled days on stale Kingstons, and faults with every placement to choose from.

A stale chip errs by other amounts than it reports. All report the same calibration, so Wine is
compiled and given its shots once. Every count is simulated. Exits with status 1 if a target is
missed.

    python scripts/benchmarks/placements.py [chips] [faults] [second_look] [speed] [--chips 100]
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2]))

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._compare.finding import Evidence
from qaop_qasm._compare.state import IterationState
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.analysis.random_effects import random_effects
from qaop_qasm._run.data.counts import SettingCounts
from qaop_qasm._run.design.paulis import Basis, distribution, walsh
from qaop_qasm._run.options import RunOptions
from qaop_qasm._run.planning.batches import cost_of
from qaop_qasm._run.planning.groups import plan_group
from qaop_qasm._run.planning.programs import Modules
from qaop_qasm._run.planning.request import make_request
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._ibm.noise import CalibratedNoise
from qaop_qasm.backends._simulation.density import Channels, DensityMatrix
from qaop_qasm.backends._simulation.endings import split
from qaop_qasm.backends._simulation.schedule import timed_operations
from tests.support.devices import covers
from tests.support.faults import Faults
from tests.support.placements import headline_of, side_by_side, stale_chip
from tests.support.rehearsals import blank_result, example

KINGSTON = "ibm:fake_kingston"
RUNS_A_CHIP = 4
DAYS = (2, 3, 5, 10)


class Plan:
    """Wine with ``--shots auto``, as the product plans it."""

    def __init__(self, placements):
        self.target, options = open_target(KINGSTON), RunOptions(shots="auto", seed=0)
        options = replace(options, placements=placements)
        request = make_request(Modules(example("wine"), CircuitOptions()), [KINGSTON], options)
        self.group = plan_group(request, ["iteration"], request.targets[0], predict=False)
        self.experiments = list(self.group.experiments)
        self.seconds = cost_of(self.target, self.group.circuits).qpu_seconds
        self._shots = {circuit.id: circuit.shots for circuit in self.group.circuits}

    def shots(self, setting):
        """Another seed draws other bases, which get what the last one did here."""
        return self._shots.get(setting.name, self.group.circuits[-1].shots)


@cache
def scheduled(experiment, letter):
    """With every bit of the state in one basis, or the control. A stale chip keeps its times."""
    compiled = experiment.compiled
    turned = {} if letter == "Z" else dict.fromkeys(experiment.reference.rule.kept, letter)
    text = compiled.control if letter == "control" else compiled.measured_in(turned)
    noise = CalibratedNoise(compiled.target.calibration)
    return split(timed_operations(compiled.target.read(text), noise), noise)


class StalePlacement:
    """Its density matrix on one chip, from which any basis follows without reading more text."""

    def __init__(self, experiment, channels):
        self.experiment, self._states = experiment, {}
        for letter in ("Z", "control"):
            self._states[letter] = DensityMatrix(channels)
            self._states[letter].evolve(scheduled(experiment, letter)[0])
        endings = scheduled(experiment, "Z")[1]
        self._qubits = {ending[-1].bit: qubit for qubit, ending in endings.items()}

    def probabilities(self, bases, kind="basis"):
        """Indexed by the outcome as a number."""
        body = "control" if kind == "control" else "Z"
        endings = {
            qubit: scheduled(self.experiment, bases.get(bit, body))[1][qubit]
            for bit, qubit in self._qubits.items()
        }
        ((bits, table),) = self._states[body].outcomes(endings)
        return np.maximum(table.transpose(np.argsort(bits)[::-1]).ravel(), 0)

    def result(self, plan, seed, rng):
        circuits, width = [], len(self._qubits)
        for setting in settings_for(plan.experiments[0], seed):
            chances = self.probabilities(getattr(setting, "bases", {}), setting.kind)
            drawn = rng.multinomial(plan.shots(setting), chances / chances.sum())
            counts = {f"{i:0{width}b}": int(drawn[i]) for i in np.flatnonzero(drawn)}
            circuits.append(SettingCounts(setting=setting, shots=drawn.sum(), counts=counts))
        placement = plan.group.placements.get(self.experiment)
        blank = blank_result(self.experiment.compiled)
        return replace(blank, circuits=tuple(circuits), placement=placement)

    @cache  # noqa: B019
    def truth(self):
        """The acceptance, and the fidelity from every Pauli operator, with no basis drawn."""
        state, rule = self.experiment.answer.state, self.experiment.reference.rule
        size, first = len(state), sum(value << bit for bit, value in rule.required.items())
        operators, fidelity = np.arange(size), 0.0
        for turned, in_y in product(range(size), repeat=2):
            if in_y & ~turned or in_y.bit_count() % 2:
                continue
            bases = {bit: "XY"[in_y >> bit & 1] for bit in rule.kept if turned >> bit & 1}
            accepted = self.probabilities(bases)[first : first + size]
            terms = walsh(distribution(state, Basis(turned, in_y))) * walsh(accepted)
            fidelity += terms[operators & turned == turned].sum() / accepted.sum() / size
        return accepted.sum(), fidelity


@cache
def settings_for(experiment, seed):
    return replace(experiment, seed=seed).settings


class Outcome(NamedTuple):
    demonstrated: bool
    fidelity: Interval | None
    truth: float


def run_on(placements, plan, seed):
    rng, answer = np.random.default_rng([seed, 3]), plan.experiments[0].answer
    results = [each.result(plan, seed, rng) for each in placements]
    if len(results) == 1:
        evidence, kept = Evidence(IterationState(results[0], answer), answer), placements
    else:
        evidence = headline_of(answer.problem, side_by_side(results, seed), seed)
        listed = zip(placements, evidence.state.result.placements, strict=True)
        kept = [each for each, own in listed if own.kept]
    acceptances, fidelities = zip(*(each.truth() for each in kept), strict=True)
    outcome = evidence.finding.outcome
    fidelity = evidence.state.fidelity.estimate if evidence.schmidt_number else None
    return Outcome(outcome == "demonstrated", fidelity, np.average(fidelities, weights=acceptances))


def check_shortcut(experiment, chip, placement):
    """The density matrix gives what the model gives for the very text."""
    for setting in experiment.settings[1::9]:
        (exact,) = chip.probabilities([experiment.text(setting)])
        own = placement.probabilities(getattr(setting, "bases", {}), setting.kind)
        assert max(abs(own[int(key, 2)] - chance) for key, chance in exact.items()) < 1e-9


def chips(count):
    plans = {"one placement": Plan(1), "all placements": Plan("all")}
    runs = {name: [] for name in plans}
    for number in range(count):
        chip = stale_chip(plans["one placement"].target, number)
        channels = Channels(CalibratedNoise(chip.calibration))
        for name, plan in plans.items():
            placements = [StalePlacement(each, channels) for each in plan.experiments]
            if number == 0:
                check_shortcut(plan.experiments[-1], chip, placements[-1])
            seeds = range(number * RUNS_A_CHIP, (number + 1) * RUNS_A_CHIP)
            runs[name].append([run_on(placements, plan, seed) for seed in seeds])
        StalePlacement.truth.cache_clear()
    one, every = (summary(name, plans[name], runs[name]) for name in plans)
    yield every["demonstrated"] >= 0.97
    yield every["seconds"] <= one["seconds"]
    yield every["worst tenth"] > one["worst tenth"]
    yield 0.93 <= every["covered"] <= 0.98
    # Two and three days miss this from above: the interval is never narrower than the shots allow.
    for days in DAYS:
        yield 0.93 <= every[f"covered, {days} days"] <= 0.98


def summary(name, plan, by_chip):
    runs = [run for chip in by_chip for run in chip]
    measured = [run for run in runs if run.fidelity]
    truths, values = np.sort([run.truth for run in runs]), [run.fidelity.value for run in measured]
    figures = {
        "placements": len(plan.experiments),
        "shots": sum(circuit.shots for circuit in plan.group.circuits),
        "seconds": plan.seconds,
        "demonstrated": np.mean([run.demonstrated for run in runs]),
        "mean fidelity": truths.mean(),
        "tenth percentile": np.quantile(truths, 0.1),
        "worst tenth": truths[: len(truths) // 10].mean(),
        "worst tenth, as measured": np.sort(values)[: len(values) // 10].mean(),
        "bias": np.mean([run.fidelity.value - run.truth for run in measured]),
        "covered": np.mean([covers(run.fidelity, run.truth) for run in measured]),
    }
    rng = np.random.default_rng(0)
    for days in DAYS:
        # With replacement, so that the chips' own mean is the true mean over days.
        campaigns = rng.integers(len(measured), size=(2000, days))
        means = (random_effects([measured[i].fidelity for i in own]).mean for own in campaigns)
        figures[f"covered, {days} days"] = np.mean([covers(each, truths.mean()) for each in means])
    print(f"\n{name}", *(f"  {key:26} {value:.4g}" for key, value in figures.items()), sep="\n")
    return figures


def faults(repeats):
    """Iris on 18 placements with one fault, so that the selection can only reward luck."""
    made = Faults(example("iris"))
    for fault, make in {"no fault": made.none, **made.named()}.items():
        device, shown, covered = make(), 0, 0
        truth = device.evidence(10**13, 0, expected=True).step.net.value
        for seed in range(repeats):
            results = [device.result(100, 18 * seed + place) for place in range(18)]
            evidence = headline_of(made.problem, side_by_side(results, seed), seed)
            shown += evidence.finding.outcome == "demonstrated"
            covered += covers(evidence.step.net, truth)
        rates = f"demonstrated in {shown / repeats:6.1%}, step covered in {covered / repeats:.1%}"
        print(f"{fault:30} {rates}", flush=True)
        yield fault == "no fault" or shown / repeats <= 0.025


def second_look(repeats):
    """A step of exactly a half is no demonstration. How often do further runs make it one?"""
    rng, most = np.random.default_rng(0), 5
    for spread in (0, 1):
        steps = rng.normal(0, np.hypot(1, spread), (200 * repeats, most))
        first_credit = []
        for campaign in steps:
            runs = [Interval.around(step, Z) for step in campaign]
            looks = (random_effects(runs[:n]).mean for n in range(1, most + 1))
            n, last = next(((n, m) for n, m in enumerate(looks, 1) if not covers(m, 0)), (0, None))
            first_credit.append(n if last and last.low > 0 else np.inf)
        shares = [f"{np.mean(np.less_equal(first_credit, n)):.1%}" for n in range(1, most + 1)]
        print(f"Days differing by {spread} standard errors, credited by run 1 to 5:", *shares)
    yield True


def speed(_):
    run = ["run", "example:iris", "--standardize", "--target", KINGSTON, "--placements", "all"]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        for words in ([*run, "-o", "run"], ["compare", "run", "--html", "report.html"]):
            command = [sys.executable, "-m", "qaop_qasm", *words]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes, processor = used.ru_maxrss / 1024, used.ru_utime + used.ru_stime
    print(f"Iris, run and page: {seconds:.0f} s ({processor:.0f} s of CPU), {megabytes:.0f} MB")
    yield seconds < 60 and megabytes < 1024


def main():
    parts = {part.__name__: part for part in (speed, chips, faults, second_look)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--chips", type=int, default=100, help="also the repeats of each fault")
    given = parser.parse_args()
    met = [each for name in given.parts or parts for each in parts[name](given.chips)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
