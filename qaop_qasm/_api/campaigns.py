"""A whole sweep, compared."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, Literal

from qaop_qasm._api.comparison import Comparison
from qaop_qasm._api.keywords import FilePath
from qaop_qasm._base.errors import QaopError
from qaop_qasm._compare.comparison import Pooled, Result
from qaop_qasm._compare.tables import TextTable
from qaop_qasm._report.latex import write_latex
from qaop_qasm._sweep import table
from qaop_qasm._sweep.campaign import tables
from qaop_qasm._sweep.campaign.reading import read_campaign


class SweepComparison(Comparison):
    """Its results are the points, named as in "aer at n = 4, k = 2, S = 1, λ2 = 0.1"."""

    def __init__(self, folder: Path, *, pool: bool) -> None:
        self._campaign = read_campaign(folder, pool_all=pool)

    @property
    def results(self) -> tuple[Result, ...]:
        return tuple(self._campaign.results)

    @property
    def pooled(self) -> tuple[Pooled, ...] | None:
        return tuple(each.pooled for each in self._campaign.repeats) or None

    def to_dict(self) -> dict[str, Any]:
        return self._campaign.to_dict()

    def save_csv(self, path: FilePath) -> None:
        table.write_csv(self._campaign.sweep.rows, Path(path))

    def save_html(self, path: FilePath) -> None:
        from qaop_qasm._report.page import write_html  # Matplotlib is slow to import.
        from qaop_qasm._sweep.campaign.page import campaign_html

        write_html(partial(campaign_html, self._campaign), Path(path))

    def save_figures(self, folder: FilePath, kind: Literal["svg", "pdf"] = "svg") -> list[Path]:
        from qaop_qasm._report.figures import save_charts
        from qaop_qasm._sweep.campaign.page import campaign_charts

        return save_charts(campaign_charts(self._campaign), folder, kind)

    def save_latex(self, path: FilePath) -> None:
        write_latex(tables.captioned_tables(self._campaign), Path(path))

    def save_projections(self, folder: FilePath) -> list[Path]:
        raise QaopError(
            "A sweep has an A at each point. Compare that point's folder, under points/."
        )

    def _summary(self) -> tuple[list[str], TextTable, str, Iterator[str]]:
        sweep = self._campaign.sweep
        lead = [tables.title(self._campaign), *table.tally_of(sweep)]
        return (
            lead,
            table.overview(sweep),
            table.objective_warning(sweep.rows),
            tables.remarks(self._campaign),
        )
