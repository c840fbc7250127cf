"""Replacing an emit folder's files all together, and leaving the user's own files alone.

The folder itself cannot be swapped for another, since it may hold anything. So the new files are
written in full to a hidden folder inside it, and only then renamed into place. The manifest is the
first file to go and the last to come, so a process killed among the renames leaves no manifest,
and no release takes the mixture for a whole folder.
"""

import shutil
from collections.abc import Mapping
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import (
    Document,
    locked_folder,
    read_document,
    sha256,
    sync_folder,
    write_atomically,
    write_document,
)
from qaop_qasm._base.limits import MAX_QASM_BYTES
from qaop_qasm._emit.manifest import MANIFEST, FileName, Manifest

STAGING = ".unfinished-emit"
_REPLACED = ".replaced.json"


class _FileHashes(Document):
    """The files that an unfinished emit was to replace."""

    files: dict[FileName, str]


def replace_files(folder: Path, files: Mapping[str, bytes], manifest: Manifest) -> None:
    """Write the files and their manifest over those that an earlier emit left unchanged."""
    if folder.exists() and not folder.is_dir():
        raise QaopError(f"{folder} is a file. Name a folder with -o.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked_folder(folder):
            replaced = _replaceable(folder)
            _refuse_overwriting(folder, manifest, replaced)
            _stage(folder, files, manifest, replaced)
            try:
                _move_into_place(folder, manifest, replaced)
            except (KeyboardInterrupt, OSError):
                # The old folder may be gone by now, and little is left to do for the new one.
                _move_into_place(folder, manifest, replaced)
                raise
    except OSError as error:
        raise QaopError(
            f"Cannot write {folder}: {error.strerror or error}. Check the path and the free space."
        ) from error


def unchanged(folder: Path, hashes: Mapping[str, str]) -> dict[str, str]:
    """Those of the files that still have their hash."""
    return {name: hashed for name, hashed in hashes.items() if _hash(folder / name) == hashed}


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_QASM_BYTES:
            raise QaopError(f"{path} is over the limit of {MAX_QASM_BYTES // 2**20} MiB.")
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise QaopError(f"Cannot read {path}: {error.strerror}. Emit it again.") from error
    except UnicodeDecodeError as error:
        raise QaopError(f"{path} is no longer UTF-8 text. Save it as UTF-8.") from error


def _replaceable(folder: Path) -> dict[str, str]:
    """The files that are as an earlier emit left them, whether or not it finished."""
    lists: dict[Path, type[Manifest | _FileHashes]] = {
        folder / MANIFEST: Manifest,
        folder / STAGING / MANIFEST: Manifest,
        folder / STAGING / _REPLACED: _FileHashes,
    }
    found: dict[str, str] = {}
    for path, model in lists.items():
        try:
            if path.exists():
                found |= unchanged(folder, read_document(path, model).files)
        except QaopError as error:
            raise QaopError(
                f"{path} exists and is not one that this release can replace. "
                "Choose another folder with -o."
            ) from error
    return found


def _refuse_overwriting(folder: Path, manifest: Manifest, replaced: Mapping[str, str]) -> None:
    for name, hashed in manifest.files.items():
        if name not in replaced and (folder / name).exists() and _hash(folder / name) != hashed:
            raise QaopError(
                f"{folder / name} exists, and qaop emit did not write it or it was edited since. "
                "Move it away, or choose another folder with -o."
            )


def _stage(
    folder: Path, files: Mapping[str, bytes], manifest: Manifest, replaced: dict[str, str]
) -> None:
    staging = folder / STAGING
    try:
        write_document(staging / _REPLACED, _FileHashes(files=replaced))
        for name, content in files.items():
            write_atomically(staging / name, content)
        write_document(staging / MANIFEST, manifest)
    except BaseException:
        # After a kill, only the lists in there tell qaop's files from the user's.
        if (folder / MANIFEST).exists() or not replaced:
            shutil.rmtree(staging, ignore_errors=True)
        raise


def _move_into_place(folder: Path, manifest: Manifest, replaced: Mapping[str, str]) -> None:
    """Calling this again finishes whatever an earlier call left undone."""
    staging = folder / STAGING
    if (staging / MANIFEST).exists():
        (folder / MANIFEST).unlink(missing_ok=True)
        sync_folder(folder)
        for name in manifest.files:
            if (staging / name).exists():
                (staging / name).replace(folder / name)
        for name in replaced.keys() - manifest.files.keys():
            (folder / name).unlink(missing_ok=True)
        sync_folder(folder)
        (staging / MANIFEST).replace(folder / MANIFEST)
    sync_folder(folder)
    shutil.rmtree(staging, ignore_errors=True)


def _hash(path: Path) -> str | None:
    """Of a file's content, whatever line ends a text has been given since; None if unreadable."""
    try:
        return sha256(path.read_bytes() if path.suffix == ".npz" else read_text(path))
    except (OSError, QaopError):
        return None
