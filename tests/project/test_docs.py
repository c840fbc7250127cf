"""The manual's examples print what it shows, and its links lead somewhere."""

import re

import pytest

from tests.support.cli import qaop
from tests.support.manual import (
    BLOCK,
    PAGES,
    ROOT,
    as_printed,
    examples,
    printed_by,
    words_and_figures,
)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    """Another processor fits other angles and so draws other shots: figures need only be close."""
    monkeypatch.chdir(tmp_path)
    for example, printed in printed_by(page):
        if example.shown:
            shown = example.shown[2]
            words, figures = words_and_figures(as_printed(shown, printed))
            close = pytest.approx(figures, rel=0.15, abs=0.05)
            assert words_and_figures(shown) == (words, close), "Run scripts/refresh_outputs.py."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        linked = page.parent / file if file else page
        if not linked.exists() or (anchor and anchor not in anchors(linked)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_the_walkthrough_quotes_the_file_that_it_emits(tmp_path):
    qaop("emit", "example:iris", "--standardize", "-o", tmp_path)
    text = re.sub(r"(\.\d{3})\d+", r"\1…", (tmp_path / "iteration.qasm").read_text())
    blocks = BLOCK.findall((ROOT / "docs" / "walkthrough.md").read_text(encoding="utf-8"))
    quoted = [code for kind, code in blocks if kind == "qasm"]
    assert len(quoted) == 4
    assert [code for code in quoted if code not in text.replace("\n\n", "\n")] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/(\w+\.md)", prose(PAGES[0])))
    assert listed == {page.name for page in PAGES[1:]}


def test_three_days_of_the_campaign_fit_its_budget():
    """The price that the page shows may be 15% off what the command prints."""
    page = (ROOT / "docs" / "campaign.md").read_text(encoding="utf-8")
    day = re.search(r"in place of models: \$([\d.]+) \+ ([\d.]+) QPU s", page)
    dollars, seconds = (3 * float(amount) / 0.85 for amount in day.groups())
    assert dollars <= 300
    assert seconds <= 600
