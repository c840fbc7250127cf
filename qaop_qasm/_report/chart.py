"""A figure that is yet to be drawn, the look that all figures share, and their files."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from qaop_qasm._base.text import one_line
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm.protocol import Kind

Format = Literal["svg", "pdf"]

# Okabe and Ito's palette, which survives every common colour blindness.
BLUE, VERMILLION, GREEN, PURPLE, ORANGE, SKY = PALETTE = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
)
INK, MUTED, FAINT, TRACK = "#1c2430", "#586273", "#c5cbd5", "#f0f2f6"
KIND_COLOURS: dict[Kind, str] = {
    "hardware": VERMILLION,
    "noisy simulator": BLUE,
    "ideal simulator": GREEN,
    "imported": PURPLE,
}
MARKERS = "osD^vP"

# About a journal's column or a phone's screen, in inches, so that neither has to shrink the text.
WIDTH = 4.2
_LINE_HEIGHT = 0.17
_TITLE_CHARACTERS = 46

_STYLE = {
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": TRACK,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.4,
    "legend.handlelength": 1.4,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
}
# With no date in it, the same counts give the same file.
_METADATA: dict[Format, dict[str, None]] = {
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


@dataclass(frozen=True, kw_only=True)
class Chart:
    """One figure.

    Attributes:
        name: Its file name, without the suffix.
        kinds: Of the targets whose results it shows. The title says if any is not hardware.
        height: In inches, without the title.
    """

    name: str
    title: str
    kinds: Sequence[Kind]
    height: float
    draw: Callable[[Figure], None]
    caption: str = ""
    width: float = WIDTH

    @property
    def full_title(self) -> str:
        origins = {"simulated" if "simulator" in kind else kind for kind in self.kinds}
        if not (named := " and ".join(sorted(origins - {"hardware"}))):
            return self.title
        return f"{self.title} ({'partly ' if 'hardware' in origins else ''}{named})"

    def content(self, form: Format) -> bytes:
        """The figure as a file. The user's own matplotlib settings play no part."""
        title = textwrap.wrap(
            one_line(self.full_title),
            round(_TITLE_CHARACTERS * self.width / WIDTH),
            break_on_hyphens=False,
        )
        file = io.BytesIO()
        style: list[Any] = ["default", _STYLE | {"svg.hashsalt": self.name}]
        with matplotlib.style.context(style), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            size = self.width, self.height + _LINE_HEIGHT * len(title)
            figure = Figure(size, dpi=72)
            FigureCanvasSVG(figure)
            figure.suptitle("\n".join(title), x=0.01, ha="left", size=9.5, weight="bold")
            self.draw(figure)
            # A figure that owns its layout engine is drawn twice when it is saved.
            ConstrainedLayoutEngine().execute(figure)
            figure.savefig(file, format=form, metadata=_METADATA[form])
        return file.getvalue()

    def inline_svg(self) -> str:
        """The figure as an element of a page, on which the groups' ids would repeat."""
        svg = self.content("svg").decode()
        return re.sub(r">\n *<", "><", re.sub(r'<g id="[.\w]+"', "<g", svg[svg.index("<svg") :]))


def shortened(text: str, most: int) -> str:
    """One line of at most so many characters. Names often differ at the end, so that is kept."""
    text = one_line(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[most // 2 + 1 - most :]}"


def intervals(
    axes: Axes,
    places: Sequence[float],
    estimates: Sequence[Interval],
    colour: str,
    *,
    across: bool = False,
    thickness: float = 1.3,
    **marker: Any,
) -> Artist:
    """Points with their intervals: upright at the given places, or else lying ``across``."""
    values, lows, highs = zip(
        *((each.value, each.low, each.high) for each in estimates), strict=True
    )
    (axes.hlines if across else axes.vlines)(places, lows, highs, colour, lw=thickness, zorder=3)
    points = (values, places) if across else (places, values)
    style: dict[str, Any] = {"marker": "o", "linestyle": "none", "color": colour, "zorder": 4}
    return axes.plot(*points, **(style | marker))[0]


def legend(figure: Figure, entries: Iterable[tuple[Artist, str]], columns: int) -> None:
    handles, labels = zip(*entries, strict=True)
    figure.legend(handles, labels, loc="outside lower left", ncols=columns)
