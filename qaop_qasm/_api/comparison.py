"""Runs compared with the classical answer."""

from collections.abc import Iterator
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from qaop_qasm._api.keywords import FilePath
from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.options import check_switch
from qaop_qasm._compare import comparison as stage
from qaop_qasm._compare import summary, tables
from qaop_qasm._compare.build import compare_runs
from qaop_qasm._compare.export import export_projections
from qaop_qasm._compare.module_table import ModuleTable
from qaop_qasm._compare.replicate_tables import pooled_remarks
from qaop_qasm._report.headline import caveat, headline
from qaop_qasm._report.latex import write_latex
from qaop_qasm._report.referee import captioned_tables
from qaop_qasm._report.screen import screen
from qaop_qasm._report.table import write_table
from qaop_qasm._sweep.campaign.reading import sweep_among


class Comparison:
    """What the counts say about each target. ``compare`` makes one."""

    def __init__(self, _comparison: stage.ComparisonRecord) -> None:
        self._comparison = _comparison

    @property
    def results(self) -> tuple[stage.Result, ...]:
        """One for each target. The attributes are the keys of ``qaop compare --json``."""
        return self._comparison.results

    @property
    def pooled(self) -> tuple[stage.Pooled, ...] | None:
        """With ``pool=True``, one for each target: its runs together."""
        return self._comparison.pooled

    def __getitem__(self, name: str) -> stage.Result:
        """The result of that ``name``, such as ``"aer"``, or ``"qft on aer"`` among modules."""
        by_name = {result.name: result for result in self.results}
        if name not in by_name:
            raise KeyError(f"There is no result {name!r}.{suggestion(name, by_name)}")
        return by_name[name]

    def summary(self, *, details: bool = False) -> str:
        """What ``qaop compare`` prints; with ``details``, each check and every figure too."""
        return "\n".join(screen(self._comparison, details=details))

    def to_dict(self) -> dict[str, Any]:
        """What ``qaop compare --json`` prints."""
        return self._comparison.model_dump(mode="json")

    def save_csv(self, path: FilePath) -> None:
        """Write the figures, a row for each result. Only an earlier such table is replaced."""
        write_table(self._comparison, Path(path))

    def save_html(self, path: FilePath) -> None:
        """Write the self-contained report page."""
        from qaop_qasm._report.page import write_page  # Matplotlib is slow to import.

        write_page(self._comparison, path)

    def save_figures(self, folder: FilePath, kind: Literal["svg", "pdf"] = "svg") -> list[Path]:
        """Write each figure of the report, and return the paths."""
        from qaop_qasm._report.figures import save_figures

        return save_figures(self._comparison, Path(folder), kind)

    def save_latex(self, path: FilePath) -> None:
        """Write the report's tables as LaTeX. Only an earlier such file is replaced."""
        write_latex(captioned_tables(self._comparison), Path(path))

    def save_projections(self, folder: FilePath) -> list[Path]:
        """Write each recovered A and the data under it as CSV, and return the paths."""
        return export_projections(self._comparison, Path(folder))

    def __repr__(self) -> str:
        lead, _, _, remarks = self._summary()
        return "\n".join([*lead, *remarks])

    def _repr_html_(self) -> str:
        (title, *headlines), (header, rows), key, remarks = self._summary()
        lead = escape(title) + "".join(f"<br><b>{escape(each)}</b>" for each in headlines)
        lines = [_row("th", header), *(_row("td", row) for row in rows)]
        items = (f"<li>{escape(text)}</li>" for text in remarks)
        return (
            f"<p>{lead}</p><table>{''.join(lines)}</table><p>{escape(key)}</p>"
            f"<ul>{''.join(items)}</ul>"
        )

    def _summary(self) -> tuple[list[str], tables.TextTable, str, Iterator[str]]:
        """The first lines, the table, its key, and the remarks under it."""
        record = self._comparison
        if record.has_several_modules:
            table = ModuleTable(record)
            return [table.title], table.text(), " ".join(table.key()), table.remarks()
        lead = [tables.title(record), f"{headline(record)}."]
        lead += filter(None, [caveat(record), summary.checked_readout(summary.asked(record))])
        key = summary.baseline(summary.asked(record))
        return lead, summary.table(record), key, self._conclusions()

    def _conclusions(self) -> Iterator[str]:
        yield from (f"Pooled on {text}" for text in pooled_remarks(self._comparison))
        for result in self.results:
            verdict = f" {result.verdict.text}" if result.finding else ""
            yield f"{tables.heading(result)}: {tables.conclusion(result)}{verdict}"


def compare(*runs: FilePath, module: str | None = None, pool: bool = False) -> Comparison:
    """Compare run folders with the classical answer, offline.

    Args:
        runs: Folders of one instance, or of different modules; or one sweep's folder, whose
            points are then the results.
        module: Of several modules, the only one to compare.
        pool: Also combine each target's independent runs, as ``pooled``.

    Examples:
        >>> import qaop_qasm as qaop
        >>> qaop.run("example:iris", "aer", "run", standardize=True, seed=1)
        Run('run')
        >>> result = qaop.compare("run")["aer"]
        >>> result.finding.outcome, round(result.state_fidelity.value, 1)
        ('demonstrated', 1.0)
    """
    check_switch("pool", pool)
    for run in runs:
        if not isinstance(run, str | PathLike):
            raise QaopError(
                f"compare takes each folder as an argument of its own, not a {type(run).__name__}. "
                'Write compare("a", "b"), or compare(*folders).'
            )
    if folder := sweep_among(runs, module):
        from qaop_qasm._api.campaigns import SweepComparison

        return SweepComparison(folder, pool=pool)
    return Comparison(compare_runs(runs, module, pool=pool))


def _row(tag: str, cells: Any) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"
