"""A comparison as lines of text: a first screen that answers the question, and the details."""

import textwrap
from collections.abc import Iterator, Sequence

from qaop_qasm._base.text import one_line, table_lines
from qaop_qasm._compare import replicate_tables, summary, tables
from qaop_qasm._compare.comparison import ComparisonRecord, Result
from qaop_qasm._compare.finding import failure_sentence
from qaop_qasm._compare.module_table import ModuleTable
from qaop_qasm._report.headline import caveat, headline

MOST_LINES = 15
"""Of the first screen, for one target."""

_WIDTH = 110
_MORE = "Intervals are at 95%. --details shows the finding's four checks and every other figure"


def screen(comparison: ComparisonRecord, *, details: bool = False) -> list[str]:
    """What ``qaop compare`` prints. A single module has few figures, so it shows them all."""
    is_modules = comparison.has_several_modules
    details = details or not (comparison.instance or is_modules)
    lines = [] if is_modules else [tables.title(comparison)]
    lines += _pooled(comparison)
    if is_modules:
        lines += modules(comparison)
    elif details:
        lines += [*overview(comparison), *_sentences(comparison)]
    else:
        lines += _first_screen(comparison)
    if details:
        lines += _details(comparison)
    return list(map(one_line, lines))


def modules(comparison: ComparisonRecord) -> list[str]:
    table = ModuleTable(comparison)
    return [table.title, "", *table_lines(*table.text()), "", *table.key(), *table.remarks()]


def overview(comparison: ComparisonRecord) -> list[str]:
    """The headline and the table, then an empty line."""
    is_simulated = all(result.simulated for result in comparison.results)
    lead = f"{headline(comparison)}.{' Every result here is simulated.' if is_simulated else ''}"
    return [lead, "", *table_lines(*summary.table(comparison)), ""]


def _first_screen(comparison: ComparisonRecord) -> list[str]:
    """Each target's reasons and notes get the lines that one target alone would have left."""
    results, sentences = summary.asked(comparison), _sentences(comparison)
    lines, hidden = [*overview(comparison), *sentences], 0
    for_others = len(results) - 1 + max(0, sum(bool(each.beta) for each in results) - 1)
    title_and_last = 2
    room = MOST_LINES - (len(lines) - for_others) - title_and_last
    for result in [] if comparison.pooled else results:
        prefix = f"{result.name}: " if len(results) > 1 else ""
        own = _wrapped(prefix, summary.deciding_round(result))
        choices = (_wrapped(prefix, text) for text in _reasons(result))
        own += next((each for each in choices if len(own) + len(each) <= room), [])
        for note in tables.remarks(result):
            if len(own) + len(wrapped := _wrapped(prefix, f"Note: {note}")) <= room:
                own += wrapped
            else:
                hidden += 1
        lines += own
    notes = f", and {hidden} more {'note' if hidden == 1 else 'notes'}" if hidden else ""
    return [*lines, f"{_MORE}{notes}."]


def _sentences(comparison: ComparisonRecord) -> list[str]:
    """The weights, any rejected shots, the baseline and any warning on the objective."""
    results, lines = summary.asked(comparison), []
    width = max(len(result.name) for result in results)
    for result in results:
        if comparison.instance and (weights := summary.weights(result, comparison.instance)):
            where = f" on {result.name:{width}}" if len(results) > 1 else ""
            lines.append("   ".join([f"Weights β²{where}", *map(" ".join, weights.items())]))
    lines += _wrapped("", summary.share_against_weights(comparison, results))
    lines += _wrapped("", summary.checked_readout(results))
    lines += _wrapped("", summary.baseline(results))
    return lines + _wrapped("Warning: ", caveat(comparison))


def _reasons(result: Result) -> Iterator[str]:
    """Why the finding is not ``demonstrated``, in ever fewer words."""
    if (finding := result.finding) is None or finding.outcome == "demonstrated":
        return
    # The table and ``deciding_round`` already give the outcome and the round.
    own = next((e.finding for e in result.steps if e.iteration == finding.round), None) or finding
    _, _, reasons = own.text.partition(". ")
    yield reasons
    if failed := [check for check in finding.checks if check.outcome == "failed"]:
        yield f"{failure_sentence(failed)} {failed[0].text}"
        yield failure_sentence(failed)
    else:
        yield reasons.rpartition(". ")[2]


def _wrapped(prefix: str, text: str) -> list[str]:
    return textwrap.wrap(prefix + text, _WIDTH, break_on_hyphens=False) if text else []


def _pooled(comparison: ComparisonRecord) -> list[str]:
    if not comparison.pooled:
        return []
    gap = [] if comparison.has_several_modules else [""]
    table = table_lines(*replicate_tables.pooled(comparison.pooled))
    remarks = replicate_tables.pooled_remarks(comparison)
    return [*gap, *table, "", replicate_tables.POOLED_KEY, *remarks, ""]


def _details(comparison: ComparisonRecord) -> Iterator[str]:
    """Every result with its twins, then in full each target that the user asked for."""
    if comparison.instance and not comparison.has_several_modules:
        yield from _paragraph(table_lines(*tables.overview(comparison)))
        yield from _wrapped("", summary.fused_chain(comparison))
    for result in summary.asked(comparison):
        yield from _paragraph([tables.heading(result), tables.conclusion(result)])
        if result.finding:
            yield result.verdict.text
            yield from _paragraph(table_lines(*tables.checks(result.finding)))
        if (figures := tables.details(result)).rows:
            yield from _paragraph(table_lines(*figures))
        if comparison.instance and len(result.steps) > 1:
            yield from _paragraph(table_lines(*tables.by_round(result, comparison.instance)))
        if result.across_placements:
            yield from _paragraph(table_lines(*replicate_tables.placements(result)))
            yield replicate_tables.across_placements(result)
        yield from (f"Note: {note}" for note in tables.remarks(result))


def _paragraph(lines: Sequence[str]) -> list[str]:
    return ["", *lines]
