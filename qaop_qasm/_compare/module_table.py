"""A comparison of several modules as one table: a row for each module, a column for each target."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from qaop_qasm._compare.comparison import ComparisonRecord, Result
from qaop_qasm._compare.summary import checked_readout, share_text
from qaop_qasm._compare.tables import TextTable, conclusion, figure_or_dash
from qaop_qasm._run.analysis.interval import Interval


@dataclass(frozen=True)
class ModuleTable:
    comparison: ComparisonRecord

    @cached_property
    def columns(self) -> dict[str, dict[str, Result]]:
        """Each target's results, by module.

        Runs share a target's column unless one repeats a module, and ideal twins always do.
        """
        results, columns = self.comparison.results, dict[str, dict[str, Result]]()
        uses = Counter((result.target, result.module) for result in results)
        repeated = {target for (target, _), count in uses.items() if count > 1}
        for result in results:
            name, is_ideal_twin = result.target, result.twin_of and _is_ideal([result])
            if name in repeated and not is_ideal_twin:
                name += f" in {result.provenance.folder}"
            columns.setdefault(name, {}).setdefault(result.module or "", result)
        return dict(sorted(columns.items(), key=lambda column: _is_ideal(column[1].values())))

    @cached_property
    def first_results(self) -> dict[str, Result]:
        """A result of each column, which tells what kind of target it is."""
        return {name: next(iter(own.values())) for name, own in self.columns.items()}

    @cached_property
    def has_state_fidelity(self) -> bool:
        return any(result.state_fidelity for result in self.comparison.results)

    @property
    def figure_name(self) -> str:
        return "State fidelity" if self.has_state_fidelity else "Hellinger fidelity"

    @property
    def title(self) -> str:
        count = len(self.comparison.modules)
        sizes = {r.circuit.options.small for r in self.comparison.results if r.circuit.options}
        noun = "small modules" if sizes == {True} else "modules"
        return f"{self.figure_name} of {count} {noun} for {' and '.join(self.comparison.data)}"

    def fidelity(self, result: Result) -> Interval | None:
        return result.state_fidelity if self.has_state_fidelity else result.hellinger_fidelity

    def do_nothing_fidelity(self, module: str) -> float | None:
        if not self.has_state_fidelity:
            return self._highest(module, _do_nothing_hellinger)
        return self._highest(module, lambda result: result.do_nothing_fidelity)

    def text(self) -> TextTable:
        """A gate on integers has a second row, for its success."""
        devices = [n for n, r in self.first_results.items() if _is_asked_for_and_noisy(r)]
        sized = self.columns[devices[0]] if len(devices) == 1 else None
        rows: list[list[str]] = []
        for module in self.comparison.modules:
            size = [] if sized is None else [_two_qubit_gates(sized.get(module))]
            cells = self._cells(module, self.fidelity)
            rows.append([module, *size, *cells, figure_or_dash(self.do_nothing_fidelity(module))])
            if any(result.success for result in self._results_of(module)):
                cells = self._cells(module, lambda result: result.success)
                baseline = self._highest(module, lambda result: result.do_nothing_success)
                rows.append(["  success", *("" for _ in size), *cells, figure_or_dash(baseline)])
        size = [] if sized is None else ["2q gates"]
        return TextTable(["Module", *size, *self.columns, "Doing nothing"], rows)

    def key(self) -> Iterator[str]:
        """What the table's entries and columns are."""
        yield "Each entry is a raw value with its 95% interval, in brackets where ± would pass 1."
        if self.has_state_fidelity:
            yield "Doing nothing is the fidelity of the module's unchanged input."
        else:
            yield "The Hellinger fidelity cannot see phases. Run without --counts-only to see them."
        if any(result.success for result in self.comparison.results):
            yield "Success is the share of shots whose output is right for their input."
        yield from self.selections()
        if selecting := dict.fromkeys(r.module for r in self.comparison.results if r.acceptance):
            names = ", ".join(filter(None, selecting))
            yield f"For {names} the fidelity is of the accepted shots, which removes some errors."
        yield "; ".join(map(_kind_of_column, self.first_results.items())) + "."
        if all(result.simulated for result in self.comparison.results):
            yield "Every result here is simulated."

    def selections(self) -> Iterator[str]:
        """How the shots and qubits behind the figures were chosen, which raises those figures."""
        results = self.comparison.results
        if checked := [result for result in results if result.rejected_by_checks]:
            yield checked_readout(checked)
        if any(result.across_placements for result in results):
            yield (
                "Each figure is for the module's best placements (sets of qubits on the chip), "
                "selected on a third of the shots and measured on the rest. No model here has "
                "crosstalk."
            )

    def remarks(self) -> Iterator[str]:
        """The iteration's findings, and the reason for each gap in the table."""
        for result in self.comparison.results:
            if result.finding and not result.twin_of:
                yield f"{result.name}: {conclusion(result)}"
        for each in self.comparison.left_out:
            yield f"{each.module} is left out on {each.target}. {each.reason}"
        by_note: dict[str, list[str]] = {}
        for name, own in self.columns.items():
            for module, result in own.items():
                if self.fidelity(result) is None and result.notes:
                    by_note.setdefault(f"on {name}: {' '.join(result.notes)}", []).append(module)
        for note, modules in by_note.items():
            yield f"{', '.join(modules)} {note}"

    def _results_of(self, module: str) -> list[Result]:
        return [own[module] for own in self.columns.values() if module in own]

    def _highest(self, module: str, figure: Callable[[Result], float | None]) -> float | None:
        values = (figure(result) for result in self._results_of(module))
        return max((value for value in values if value is not None), default=None)

    def _cells(self, module: str, figure: Callable[[Result], Interval | None]) -> list[str]:
        left_out = {(e.target, e.folder) for e in self.comparison.left_out if e.module == module}
        cells = []
        for own in self.columns.values():
            if module in own:
                cells.append(plus_minus(figure(own[module])))
            else:
                runs = {(result.target, result.provenance.folder) for result in own.values()}
                cells.append("left out" if runs & left_out else "-")
        return cells


def plus_minus(estimate: Interval | None) -> str:
    return share_text(estimate) if estimate else "-"


def _do_nothing_hellinger(result: Result) -> float | None:
    return result.hellinger_references.do_nothing if result.hellinger_references else None


def _is_ideal(results: Iterable[Result]) -> bool:
    return all(result.kind == "ideal simulator" for result in results)


def _is_asked_for_and_noisy(result: Result) -> bool:
    return result.twin_of is None and result.kind != "ideal simulator"


def _kind_of_column(column: tuple[str, Result]) -> str:
    name, result = column
    if result.twin_of and result.kind == "noisy simulator":
        return f"{name}: the noise model of {result.twin_of}"
    return f"{name}: {result.kind}"


def _two_qubit_gates(result: Result | None) -> str:
    return f"{result.circuit.resources.two_qubit_gates:,}" if result else "-"
