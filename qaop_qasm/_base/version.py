"""Versions of this package and of the libraries that shape its results."""

VERSION = "0.3.0"


def library_versions(*names: str) -> dict[str, str]:
    """This package's version, then those of the named distributions."""
    from importlib.metadata import version  # Slow to import, and --help never needs it.

    return {"qaop-qasm": VERSION} | {name: version(name) for name in names}
