"""A problem as two files, and the fingerprint that identifies it."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
from pydantic import FiniteFloat

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import Document, read_document, sha256
from qaop_qasm._base.options import ProblemOptions
from qaop_qasm._problem.graph import class_numbers
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.scaling import Scaling

DOCUMENT = "problem.json"
ARRAYS = "problem.npz"
_ARRAY_NAMES = ("samples", "spectrum", "eigenvectors")
_SCALING_NAMES = ("mean", "scale")


class _StoredProblem(Document):
    name: str
    fingerprint: str
    options: ProblemOptions
    start: tuple[FiniteFloat, ...] | None
    arrays_sha256: str
    features: tuple[str, ...]
    label: str | None
    labels: tuple[str, ...] | tuple[FiniteFloat, ...] | None


def fingerprint(problem: Problem) -> str:
    """A hash of the data, the options and the start; no name plays a part in it."""
    # Defaults are left out, so that a later release can add an option and keep every fingerprint.
    defaults = asdict(ProblemOptions())
    chosen = {
        key: value for key, value in asdict(problem.options).items() if value != defaults[key]
    }
    start = None if problem.start is None else problem.start.tolist()
    digest = hashlib.sha256(
        json.dumps([problem.samples.shape, chosen, start], sort_keys=True).encode()
    )
    digest.update(_portable(problem.samples).data)
    if problem.options.graph == "supervised" and problem.labels is not None:
        digest.update(class_numbers(problem.labels).astype("<i8").data)
    return digest.hexdigest()


def problem_files(problem: Problem) -> dict[str, bytes]:
    """The content of each file by name. The same problem gives the same bytes."""
    buffer = io.BytesIO()
    named = {name: getattr(problem, name) for name in _ARRAY_NAMES}
    if problem.scaling:
        named |= {name: getattr(problem.scaling, name) for name in _SCALING_NAMES}
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in named.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.create_system = 3  # Otherwise it records the platform.
            with archive.open(entry, "w") as member:
                np.save(member, _portable(array), allow_pickle=False)
    arrays = buffer.getvalue()
    stored = _StoredProblem(
        name=problem.name,
        fingerprint=fingerprint(problem),
        options=problem.options,
        start=None if problem.start is None else tuple(problem.start.tolist()),
        arrays_sha256=sha256(arrays),
        features=problem.features,
        label=problem.label,
        labels=problem.labels,
    )
    return {DOCUMENT: (stored.model_dump_json(indent=2) + "\n").encode(), ARRAYS: arrays}


def read_problem(folder: Path) -> Problem:
    """The problem stored in a folder, refused if either file has been changed."""
    stored = read_document(folder / DOCUMENT, _StoredProblem)
    arrays = _read_arrays(folder / ARRAYS, stored.arrays_sha256)
    problem = Problem(
        name=stored.name,
        options=stored.options,
        features=stored.features,
        label=stored.label,
        labels=stored.labels,
        start=None if stored.start is None else np.array(stored.start),
        samples=arrays["samples"],
        spectrum=arrays["spectrum"],
        eigenvectors=arrays["eigenvectors"],
        scaling=_stored_scaling(arrays),
    )
    if not _consistent(problem) or fingerprint(problem) != stored.fingerprint:
        raise QaopError(
            f"{folder / DOCUMENT} was changed after it was written. Restore it from a copy."
        )
    return problem


def _stored_scaling(arrays: dict[str, Floats]) -> Scaling | None:
    """Earlier releases stored none."""
    shape = arrays["samples"].shape[1:]
    if not all(name in arrays and arrays[name].shape == shape for name in _SCALING_NAMES):
        return None
    return Scaling(arrays["mean"], arrays["scale"], np.asarray(~arrays["samples"].any(axis=0)))


def _portable(array: Floats) -> Floats:
    return np.ascontiguousarray(array, dtype="<f8")


def _read_arrays(path: Path, expected_sha256: str) -> dict[str, Floats]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise QaopError(f"Cannot read {path}: {error.strerror or error}.") from error
    damaged = QaopError(f"{path} is damaged or from another problem. Restore it from a copy.")
    if sha256(content) != expected_sha256:
        raise damaged
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            names = [*_ARRAY_NAMES, *(name for name in _SCALING_NAMES if name in archive)]
            return {name: _portable(archive[name]) for name in names}
    except (ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise damaged from error


def _consistent(problem: Problem) -> bool:
    rows, rank = len(problem.samples), len(problem.spectrum)
    arrays = [getattr(problem, name) for name in _ARRAY_NAMES]
    return (
        [array.shape for array in arrays] == [(rows, problem.n), (rank,), (problem.n, rank)]
        and all(np.isfinite(array).all() for array in arrays)
        and problem.k <= rank
        and (problem.labels is None or len(problem.labels) == rows)
        and (problem.start is None or len(problem.start) == problem.k)
    )
