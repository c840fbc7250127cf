"""Running a compiled reader in a process of its own, as a damaged file can crash one."""

import pickle
import subprocess
import sys
from typing import Any

_SCRIPT = """
import io, pickle, sys
{}
pickle.dump(load(io.BytesIO(sys.stdin.buffer.read())), sys.stdout.buffer, protocol=5)
"""


def load_in_subprocess(code: str, content: bytes) -> Any:
    """What ``load(file)``, which the code defines, returns for the content.

    Raises:
        subprocess.CalledProcessError: The reader raised an error or crashed.
    """
    command = [sys.executable, "-P", "-c", _SCRIPT.format(code)]
    done = subprocess.run(command, input=content, capture_output=True, check=True)
    return pickle.loads(done.stdout)
