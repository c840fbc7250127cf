"""Imports are most of a short command's time, so a command loads only what it uses."""

import subprocess
import sys

SCRIPT = """
import sys
from qaop_qasm._cli.app import main
try:
    main(sys.argv[1:])
finally:
    print(*sys.modules)
"""
HEAVY = (
    *("qiskit", "qiskit_aer", "qiskit_ibm_runtime", "braket", "qdk", "openqasm3", "rustworkx"),
    *("scipy.optimize", "scipy.sparse", "scipy.special", "scipy.stats", "nlft_qsp"),
    *("sklearn", "pandas", "pyarrow", "matplotlib", "rich", "openpyxl", "python_calamine"),
)
UNUSED_FORMS = tuple(f"qaop_qasm._circuits.forms.{name}" for name in ("paper", "qsvt", "table"))


def test_a_portable_emit_loads_no_sdk_and_no_other_form(tmp_path):
    command = [sys.executable, "-c", SCRIPT, "emit", "example:iris", "-o", tmp_path]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "qaop_qasm._circuits.forms.hardware" in loaded
    assert [name for name in (*HEAVY, *UNUSED_FORMS) if name in loaded] == []
