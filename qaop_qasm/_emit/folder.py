"""An emission as a folder."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import FOLDER_FORMAT, read_document, sha256
from qaop_qasm._base.version import library_versions
from qaop_qasm._circuits.registry import is_new_in_format_3
from qaop_qasm._emit.emission import ProgramSet
from qaop_qasm._emit.manifest import LATEST_FORMAT, MANIFEST, CompiledFor, Entry, Manifest, Text
from qaop_qasm._emit.replacement import STAGING, read_text, replace_files, unchanged
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.store import ARRAYS, DOCUMENT, problem_files, read_problem
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._qasm.resources import count_resources
from qaop_qasm._targets.registry import open_target
from qaop_qasm._targets.snapshot import snapshot_of
from qaop_qasm.protocol import Target

if TYPE_CHECKING:
    from qaop_qasm._targets.compilation.compiled import CompiledProgram

_HEADER_SETTINGS = re.compile(r"\bk = (\d+), lambda1 = \S+, lambda2 = (\S+), iterations = (\d+)")
_SNAPSHOT = "device.json"


def file_names(emission: ProgramSet, name: str) -> tuple[str, str | None]:
    """A module's portable file, and its target file if it has one."""
    is_compiled = name in emission.target_programs
    if emission.flat:  # Another suffix, so that *.qasm is the flat text alone.
        return f"{name}.portable.qasm3", f"{name}.compiled.qasm3" if is_compiled else None
    return (f"{name}.portable.qasm", main_file(name)) if is_compiled else (main_file(name), None)


def main_file(name: str) -> str:
    """The file of the text that was asked for: flat, compiled or portable."""
    return f"{name}.qasm"


def write_emission(emission: ProgramSet, folder: Path) -> Manifest:
    """Write the folder, replacing only files that an earlier emission left there unchanged."""
    files = problem_files(emission.problem)
    entries = {name: _entry(emission, name, files) for name in emission.programs}
    target = _compiled_for(emission, files)
    needs_latest = emission.flat or any(map(is_new_in_format_3, emission.programs.values()))
    # An earlier release would take a stored control for a level one, and double the step.
    is_mirrored = any(entry.control and "control" in entry.parameters for entry in entries.values())
    manifest = Manifest(
        format=LATEST_FORMAT if needs_latest or is_mirrored else FOLDER_FORMAT,
        versions=library_versions("numpy", "qiskit"),
        options=emission.options,
        target=target,
        flat=emission.flat,
        programs=entries,
        files={name: sha256(content) for name, content in files.items()},
    )
    replace_files(folder, files, manifest)
    return manifest


def read_emission(folder: Path) -> ProgramSet:
    """The folder's programs as they are on disk, edited or not."""
    manifest = _read_manifest(folder)
    edited = frozenset(manifest.files.keys() - unchanged(folder, manifest.files).keys())

    def program(name: str, text: Text) -> PortableProgram:
        entry = manifest.programs[name]
        return PortableProgram(
            name=name,
            text=read_text(folder / text.file),
            layout=text.layout,
            bits=entry.bits,
            parameters=entry.parameters,
            prediction=entry.prediction,
        )

    @cache
    def target(stored: CompiledFor) -> Target:
        wanted = folder / stored.snapshot if stored.snapshot else stored.name
        return open_target(wanted, stored.options)

    @cache
    def compiled(name: str, stored: CompiledFor) -> "CompiledProgram":
        from qaop_qasm._targets.compilation.compiler import as_compiled  # It loads Qiskit.

        entry = manifest.programs[name]
        listed = entry.compiled or entry
        text = as_compiled(program(name, listed), target(stored))
        text = replace(text, input_layout=listed.input_layout or {})
        # No ideal twin runs this text, so an edit's loss would otherwise be blamed on noise.
        is_edited = listed.file in edited
        # A control that moves the weights would still earn half a step beside an edited program.
        is_outdated = is_edited and text.control_move is not None
        if entry.control and entry.control not in edited and not is_outdated:
            text = replace(text, control=read_text(folder / entry.control))
        _check_same_manifest(folder, manifest)
        return replace(text, prediction=None) if is_edited else text

    entries, stored = manifest.programs, manifest.target
    problem = read_problem(folder)
    programs = {name: program(name, entry.portable or entry) for name, entry in entries.items()}
    flat = {name: program(name, entry) for name, entry in entries.items() if manifest.flat}
    _check_same_manifest(folder, manifest)
    if ARRAYS in edited or (DOCUMENT in edited and not _made_for(problem, programs.values())):
        raise QaopError(
            f"{folder / DOCUMENT} is not the problem that the folder's programs were built for, so "
            "the folder mixes files from two runs of qaop emit. Emit into a new folder."
        )
    return ProgramSet(
        problem=problem,
        options=manifest.options,
        programs=programs,
        target_name=stored.name if stored else None,
        target_options=stored.options if stored else ProgramSet.target_options,
        target_programs={
            name: partial(compiled, name, stored)
            for name, entry in entries.items()
            if stored and (entry.compiled if manifest.flat else entry.portable)
        },
        flat=manifest.flat,
        flat_programs=flat,
        stored=True,
        edited=edited,
    )


def _read_manifest(folder: Path) -> Manifest:
    if (folder / MANIFEST).is_file():
        return read_document(folder / MANIFEST, Manifest)
    if (folder / STAGING).is_dir():
        raise QaopError(f"qaop emit was cut short while writing {folder}. Repeat that command.")
    raise QaopError(f"{folder} has no {MANIFEST}. Name a folder that qaop emit wrote.")


def _check_same_manifest(folder: Path, manifest: Manifest) -> None:
    if _read_manifest(folder).files != manifest.files:
        raise QaopError(f"{folder} was written again after it was opened. Open it again.")


def _made_for(problem: Problem, programs: Collection[PortableProgram]) -> bool:
    """Whether the headers state the problem's settings, as when only its names were edited.

    These are the options that can differ between two problems with the same arrays.
    """
    options = problem.options
    stated = {found.groups() for p in programs if (found := _HEADER_SETTINGS.search(p.text))}
    return stated == {(str(options.k), str(options.lambda2), str(options.iterations))}


def _entry(emission: ProgramSet, name: str, files: dict[str, bytes]) -> Entry:
    """Describe a module, and add its texts to the files."""
    program, compiled = emission.programs[name], emission.target_program(name)
    portable_file, target_file = file_names(emission, name)

    def added(file: str, text: PortableProgram) -> Text:
        files[file] = text.text.encode()
        return Text(file=file, layout=dict(text.layout), **dict(count_resources(text.source)))

    portable, target = added(portable_file, program), None
    if compiled and target_file:
        files[target_file] = compiled.text.encode()
        target = Text(
            file=target_file,
            layout=dict(compiled.layout),
            input_layout=dict(compiled.input_layout) or None,
            **dict(compiled.resources),
        )
    control = None
    if compiled and compiled.control:
        control = f"{name}.control{Path(portable_file).suffix}"
        files[control] = compiled.control.encode()
    flat = emission.flat_programs.get(name)
    main = added(main_file(name), flat) if flat else target or portable
    return Entry(
        **dict(main),
        bits=dict(program.bits),
        parameters=dict(program.parameters),
        prediction=program.prediction,
        portable=None if main is portable else portable,
        compiled=target if flat else None,
        control=control,
    )


def _compiled_for(emission: ProgramSet, files: dict[str, bytes]) -> CompiledFor | None:
    """Describe the target, and add its calibration to the files."""
    if emission.target_name is None:
        return None
    compiled = next(map(emission.target_program, emission.target_programs), None)
    if snapshot := compiled and snapshot_of(compiled.target):
        files[_SNAPSHOT] = (snapshot.model_dump_json() + "\n").encode()
    return CompiledFor(
        name=emission.target_name,
        options=emission.target_options,
        snapshot=_SNAPSHOT if snapshot else None,
    )
