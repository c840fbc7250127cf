"""Runs to report on, and what a reader finds in a page or a figure."""

from html.parser import HTMLParser

from matplotlib.figure import Figure

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._compare.build import compare_runs
from qaop_qasm._report.figures import charts_by_topic
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.options import RunOptions, WaitOptions
from qaop_qasm._run.planning.programs import Modules
from qaop_qasm._run.planning.request import make_request


class Markup(HTMLParser):
    """The tags, attributes and visible text of a page or an SVG file."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.pieces = [], [], []
        self.feed(source)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        if self.tags[-1:] != ["style"]:
            self.pieces.append(data)

    def values(self, attribute):
        return [value for name, value in self.attributes if name == attribute]


def compared(folder, problem, *targets, wait=False, **options):
    programs = Modules(problem, CircuitOptions())
    request = make_request(programs, targets, RunOptions(**{"seed": 1, "shots": 400} | options))
    start_run(request, folder, confirm=True, waiting=WaitOptions(wait=wait))
    return compare_runs([folder])


def charts_of(comparison):
    return {chart.name: chart for topic in charts_by_topic(comparison).values() for chart in topic}


def drawn(chart):
    """The chart's axes, with everything plotted on them."""
    figure = Figure()
    chart.draw(figure)
    return figure.axes


def segments(axes):
    """Each interval and reference line, as (x0, y0, x1, y1)."""
    return [tuple(ends.ravel()) for lines in axes.collections for ends in lines.get_segments()]
