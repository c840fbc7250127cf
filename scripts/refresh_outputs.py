"""Run the manual's examples, and write what they print into the pages.

python scripts/refresh_outputs.py [PAGE ...]
"""

import contextlib
import runpy
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))
runpy.run_path(str(ROOT / "tests" / "guard" / "sitecustomize.py"))

from tests.support.manual import PAGES, as_printed, printed_by  # noqa: E402 (after the guard)


def refresh(page):
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        outputs = [(each.shown, printed) for each, printed in printed_by(page) if each.shown]
    for shown, printed in reversed(outputs):
        text = text[: shown.start(2)] + as_printed(shown[2], printed) + text[shown.end(2) :]
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        print(page.name, flush=True)
        refresh(page)
