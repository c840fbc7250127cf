"""Which of a comparison's tables are given as LaTeX, and under what captions."""

from collections.abc import Iterable, Iterator

from qaop_qasm._compare import replicate_tables, summary, tables
from qaop_qasm._compare.comparison import ComparisonRecord, Result
from qaop_qasm._compare.module_table import ModuleTable
from qaop_qasm._report import wording
from qaop_qasm._report.calibration import calibration_tables
from qaop_qasm._report.latex import CaptionedTable

INTERVALS = "Brackets hold 95% intervals."


def captioned_tables(comparison: ComparisonRecord) -> Iterator[CaptionedTable]:
    """Each table or its caption says what is simulated, since it will be read on its own."""
    results = comparison.results
    if comparison.has_several_modules:
        from qaop_qasm._report.modules import circuit_sizes  # It imports Matplotlib.

        modules = ModuleTable(comparison)
        origin = origin_of(results)
        yield CaptionedTable(f"{modules.title}. {' '.join(modules.key())}", modules.text())
        yield CaptionedTable(f"The compiled circuits. {origin}", circuit_sizes(modules))
    else:
        title = tables.title(comparison)
        caption = (
            f"{title}. {INTERVALS} {summary.checked_readout(summary.asked(comparison))}".strip()
        )
        yield CaptionedTable(caption, tables.overview(comparison))
        for result in results:
            yield from _of_result(comparison, result)
        yield CaptionedTable("The compiled circuits, and their qubits.", wording.qubits(results))
    if comparison.pooled:
        caption = f"Means over runs. {origin_of(results)} {INTERVALS}"
        yield CaptionedTable(caption, replicate_tables.pooled(comparison.pooled))
    yield from captioned_calibrations(results)


def captioned_calibrations(results: Iterable[Result]) -> Iterator[CaptionedTable]:
    for title, qubits, couplers in calibration_tables(results):
        yield CaptionedTable(f"The qubits used on {title}.", qubits)
        yield CaptionedTable(f"The couplers used on {title}.", couplers)


def origin_of(results: Iterable[Result]) -> str:
    kinds = {result.target: result.kind for result in results}
    if all("simulator" in kind for kind in kinds.values()):
        return "Every result is simulated."
    return f"Targets: {', '.join(f'{target} ({kind})' for target, kind in kinds.items())}."


def _of_result(comparison: ComparisonRecord, result: Result) -> Iterator[CaptionedTable]:
    name, instance = tables.heading(result), comparison.instance
    yield CaptionedTable(f"All the figures of {name}.", tables.details(result))
    if result.twin_of:
        return
    if instance and len(result.steps) > 1:
        yield CaptionedTable(
            f"The rounds on {name}. {INTERVALS}", tables.by_round(result, instance)
        )
    if len(result.placements) > 1:
        caption = (
            f"The placements on {name}, from the shots that were not used to select among them. "
            f"{INTERVALS}"
        )
        yield CaptionedTable(caption, replicate_tables.placements(result))
    if instance and result.recovery:
        matrix = wording.recovered(result.recovery, instance)
        shown = len(matrix.rows) * (len(matrix.header) - 1)
        is_whole = shown == len(instance.features) * instance.options.k
        part = "The projection A" if is_whole else "The first rows and columns of the projection A"
        yield CaptionedTable(f"{part} recovered on {name}. {INTERVALS}", matrix)
