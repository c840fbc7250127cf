"""The comparison as one HTML page, with no script and nothing to fetch."""

import os
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_atomically
from qaop_qasm._base.progress import working
from qaop_qasm._base.text import one_line
from qaop_qasm._base.version import VERSION
from qaop_qasm._compare import replicate_tables, summary, tables
from qaop_qasm._compare.comparison import ComparisonRecord
from qaop_qasm._compare.module_table import ModuleTable
from qaop_qasm._report import wording
from qaop_qasm._report.calibration import calibration_tables
from qaop_qasm._report.figures import charts_by_topic
from qaop_qasm._report.headline import caveat, headline
from qaop_qasm._report.latex import latex_text
from qaop_qasm._report.methods import methods, shots_text
from qaop_qasm._report.modules import circuit_sizes, module_methods
from qaop_qasm._report.referee import captioned_tables
from qaop_qasm._run.planning.amounts import dollars_text, seconds_text


def page_html(comparison: ComparisonRecord) -> str:
    own: dict[str, object]
    if comparison.has_several_modules:
        template, table = "modules.html.j2", ModuleTable(comparison)
        own = {
            "modules": table,
            "sizes": circuit_sizes(table),
            "methods": module_methods(table),
            "sources": table.first_results.items(),
        }
    else:
        template = "page.html.j2"
        own = {
            "headline": headline(comparison),
            "caveat": caveat(comparison),
            "methods": methods(comparison),
            "sources": [(result.name, result) for result in comparison.results],
        }
    page = page_environment().get_template(template)
    with working("Drawing the page"):
        return page.render(
            own,
            comparison=comparison,
            results=comparison.results,
            instance=comparison.instance,
            charts=charts_by_topic(comparison),
            calibrations=list(calibration_tables(comparison.results)),
            latex=latex_text(captioned_tables(comparison)),
        )


def write_page(comparison: ComparisonRecord, path: str | os.PathLike[str]) -> None:
    write_html(partial(page_html, comparison), Path(path))


def write_html(render: Callable[[], str], path: Path) -> None:
    # A slip such as --html data.csv must not destroy the data.
    if path.suffix.lower() not in (".html", ".htm") and os.path.isfile(path):  # noqa: PTH113 (never raises)
        raise QaopError(f"The page would replace {path}. Give a name such as report.html.")
    # A file name that is not valid Unicode must not cost the user the page.
    write_atomically(path, render().encode(errors="replace"))


@cache
def page_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("qaop_qasm.templates", "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        one_line=one_line, dollars=dollars_text, seconds=seconds_text, shots=shots_text
    )
    environment.globals.update(
        tables=tables,
        summary=summary,
        replicate_tables=replicate_tables,
        wording=wording,
        version=VERSION,
        zip=zip,
    )
    return environment
