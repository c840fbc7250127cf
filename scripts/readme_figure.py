"""Remake docs/modules.svg, the README's figure: every small module on three noise models."""

import runpy
import shutil
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TARGETS = ["ibm:fake_kingston", "braket:fake_forte", "braket:fake_garnet"]


def main():
    runpy.run_path(str(ROOT / "tests" / "guard" / "sitecustomize.py"))
    import qaop_qasm

    options = {"standardize": True, "module": "all", "small": True, "seed": 1}
    with tempfile.TemporaryDirectory() as scratch:
        run = qaop_qasm.run("example:iris", TARGETS, Path(scratch, "run"), **options)
        (figure,) = run.compare().save_figures(Path(scratch, "figures"))
        print(f"Wrote {shutil.copy(figure, ROOT / 'docs' / 'modules.svg')}.")


if __name__ == "__main__":
    main()
