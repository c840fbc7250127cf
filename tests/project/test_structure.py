"""One direction of imports, and one meaning for each name."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[2]
LAYERS = [
    "_base",
    "protocol",
    "_qasm",
    "_data",
    "_problem",
    "_circuits",
    "_targets",
    "_emit",
    "_verify",
    "_resources",
    "_run",
    "_exchange",
    "_compare",
    "_report",
    "_sweep",
    "_api",
    "__init__",
    "_cli",
    "__main__",
]
OPEN_TO_BACKENDS = {"_base", "protocol", "_qasm", "_targets"}


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "qaop_qasm" and name[1:])


def test_each_stage_imports_only_from_earlier_ones():
    faults = []
    for path in (ROOT / "qaop_qasm").rglob("*.py"):
        layer = path.relative_to(ROOT).parts[1].removesuffix(".py")
        allowed = LAYERS[: LAYERS.index(layer) + 1]
        faults += [(path, used) for used in imported_layers(path) if used not in allowed]
    assert faults == []


def test_backends_import_only_what_is_open_to_them():
    used = {layer for path in (ROOT / "backends").rglob("*.py") for layer in imported_layers(path)}
    assert {"protocol"} <= used <= OPEN_TO_BACKENDS


def test_within_the_circuits_the_forms_come_last():
    for earlier, later in (("synthesis", "modules|forms"), ("modules", "forms")):
        paths = (ROOT / "qaop_qasm" / "_circuits" / earlier).rglob("*.py")
        texts = "".join(path.read_text(encoding="utf-8") for path in paths)
        assert "import" in texts
        assert not re.search(rf"_circuits\.({later})", texts)


def test_each_part_of_a_run_knows_only_the_parts_before_it():
    parts = ["design", "data", "analysis", "folder", "planning", "execution"]
    for position, part in enumerate(parts):
        paths = (ROOT / "qaop_qasm" / "_run" / part).glob("*.py")
        texts = "".join(path.read_text(encoding="utf-8") for path in paths)
        assert "import" in texts
        assert set(re.findall(r"_run\.(\w+)", texts)).isdisjoint(parts[position + 1 :])


def test_one_name_means_one_class_and_one_template():
    sources = [*(ROOT / "qaop_qasm").rglob("*.py"), *(ROOT / "backends").rglob("*.py")]
    texts = "".join(path.read_text(encoding="utf-8") for path in sources)
    names = Counter(re.findall(r"^class ([A-Z]\w*)", texts, re.MULTILINE))
    names.update(path.name for path in (ROOT / "templates").rglob("*.j2"))
    assert {name for name, uses in names.items() if uses > 1} == set()


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "qaop_qasm", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert loaded.isdisjoint({"numpy", "pydantic", "qiskit", "jinja2", "sklearn"})
