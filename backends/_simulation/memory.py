"""Refusing a simulation that would not fit in memory, before it starts."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from qaop_qasm._base.errors import QaopError

REMEDY = "Use fewer iterations or narrower registers"
_TOO_SMALL_TO_CHECK = 2**25
# A container's limit, under versions 2 and 1 of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(needed: int) -> None:
    """Raise ``QaopError`` unless this process can take that many more bytes."""
    if needed > _TOO_SMALL_TO_CHECK and needed > (free := max(0, min(_free_bytes()))):
        raise QaopError(
            f"The simulation needs {needed / 2**30:.2f} GiB more memory, and "
            f"{free / 2**30:.2f} GiB is free. {REMEDY}, or a machine with more memory."
        )


def _free_bytes() -> Iterator[int]:
    """The room under each limit that applies: the machine's, a container's and ``ulimit -v``."""
    process = psutil.Process()
    used = process.memory_info()
    yield psutil.virtual_memory().available + psutil.swap_memory().free
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            yield int(Path(path).read_text(encoding="ascii")) - used.rss
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        yield limit - used.vms
