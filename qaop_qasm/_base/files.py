"""Atomic writes, and stored documents that carry a format number."""

import hashlib
import json
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from qaop_qasm._base.errors import QaopError

FORMAT = 1
"""Of a file whose meaning has never changed, and of what ``--json`` prints."""
FOLDER_FORMAT = 2
_DRAFT_ENDING = f".{'[0-9a-f]' * 8}.tmp"


class Record(BaseModel):
    """A frozen value that can be stored as JSON."""

    model_config = ConfigDict(frozen=True)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle from an earlier release lacks the fields that were added since."""
        super().__setstate__(state)
        for name, field in type(self).model_fields.items():
            if name not in self.__dict__:
                self.__dict__[name] = field.get_default(call_default_factory=True)


class Document(Record):
    """The top of a stored JSON file."""

    format: int = FORMAT


class FolderDocument(Document):
    """Describes an emit, run or sweep folder. Format 2 adds fields, so format 1 reads as it is."""

    format: int = FOLDER_FORMAT


_DocumentT = TypeVar("_DocumentT", bound=Document)


def sha256(content: str | bytes) -> str:
    return hashlib.sha256(_encoded(content)).hexdigest()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file whole or not at all, and return only when it is on disk."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _replace_through(draft, path, content)
        except FileNotFoundError:  # Another process took the draft for a killed writer's.
            _replace_through(draft, path, content)
        sync_folder(path.parent)
    except OSError as error:
        raise QaopError(
            f"Cannot write {path}: {error.strerror or error}. Check the path and the free space."
        ) from error


def _replace_through(draft: Path, path: Path, content: str | bytes) -> None:
    try:
        with draft.open("wb") as file:
            file.write(_encoded(content))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(folder: Path, names: Iterable[str]) -> None:
    """Delete what killed writers have left of the folder's files and subfolders of these names."""
    with suppress(OSError):  # A stray draft does no harm.
        for name in names:
            beside = folder.glob(f".{name}{_DRAFT_ENDING}")
            for draft in (*beside, *(folder / name).rglob(f".*{_DRAFT_ENDING}")):
                draft.unlink(missing_ok=True)


def write_document(path: Path, document: Document) -> None:
    write_atomically(path, document.model_dump_json(indent=2) + "\n")


def read_document(path: Path, model: type[_DocumentT]) -> _DocumentT:
    """Read a stored file, refusing one that is damaged or from a later release."""
    try:
        fields = json.loads(path.read_bytes())
    except OSError as error:
        raise QaopError(f"Cannot read {path}: {error.strerror or error}.") from error
    except (ValueError, RecursionError) as error:
        raise QaopError(f"{path} is not valid JSON ({error}). Restore it from a copy.") from error
    number = fields.get("format") if isinstance(fields, dict) else None
    if not isinstance(number, int):
        raise QaopError(f"{path} has no format number, so qaop did not write it.")
    if number > (latest := model.model_fields["format"].default):
        raise QaopError(
            f"{path} has format {number}, and this release reads up to {latest}. Upgrade qaop-qasm."
        )
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"])
        raise QaopError(
            f"{path} is damaged at {place}: {first['msg']}. Restore it from a copy."
        ) from error


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Wait for any other process that holds the folder, where the system has such a lock."""
    if os.name != "posix":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network file systems lock only files.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def sync_folder(folder: Path) -> None:
    # A rename survives a power cut only once its folder is synced. Windows has no such call.
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _encoded(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content
