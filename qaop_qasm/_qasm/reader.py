"""A quick reader for the subset of OpenQASM 2 and 3 that this package writes.

Qiskit's loader takes seconds per thousand lines and cannot count without flattening. The subset:
gate definitions without parameters, ``inv @``, constant angles, registers or ``$n``, ``measure``,
``reset``, ``barrier``, pragmas and ``box``. Gate names mean nothing here, so any dialect reads.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_FLAT_GATES, MAX_QASM_BYTES
from qaop_qasm._qasm.operation import Operation

_NAME = r"[^\W\d]\w*"
_IGNORED = re.compile(r"//[^\r\n]*|/\*.*?\*/|#pragma[^\r\n]*", re.DOTALL)
_STATEMENT = re.compile(r"\s*([^;{}]*)([;{}]|\Z)")
_PREAMBLE = re.compile(r'OPENQASM\s+[23](\.\d+)?|include\s+"(stdgates|qelib1)\.inc"')
_SIZE = r"\s*\[\s*(?P<size>\d{1,6})\s*\]\s*"
_DECLARATION = re.compile(rf"(?P<kind>qubit|bit)(?:{_SIZE}|\s+)(?P<name>{_NAME})")
_DECLARATION_IN_VERSION_2 = re.compile(rf"(?P<kind>qreg|creg)\s+(?P<name>{_NAME}){_SIZE}")
_DEFINITION = re.compile(rf"gate\s+({_NAME})\s+([\w\s,]+)")
_MEASUREMENT = re.compile(r"(?P<bits>[^=]+)=\s*measure\s+(?P<qubits>.+)", re.DOTALL)
_MEASUREMENT_IN_VERSION_2 = re.compile(r"measure\s+(?P<qubits>[^>]+)->(?P<bits>.+)", re.DOTALL)
_CALL = re.compile(rf"(inv\s*@\s*)?({_NAME})\s*(?:\((.*)\))?([^()@=]+)", re.DOTALL)
_OPERAND = re.compile(rf"({_NAME})\s*(?:\[\s*(\d{{1,6}})\s*\])?|\$(\d{{1,6}})")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}

Registers = Mapping[str, tuple[int, ...]]


class UnreadableError(QaopError):
    """The text is outside the subset, or is no OpenQASM at all."""


@dataclass(frozen=True)
class Definition:
    """The body of a ``gate``, on qubits 0 to ``width`` - 1."""

    width: int
    body: list[Operation]
    flat_size: int


@dataclass
class Source:
    """A parsed program. Qubits and bits are numbered in order of declaration, or by ``$n``."""

    definitions: dict[str, Definition] = field(default_factory=dict)
    registers: dict[str, tuple[int, ...]] = field(default_factory=dict)
    bit_registers: dict[str, tuple[int, ...]] = field(default_factory=dict)
    body: list[Operation] = field(default_factory=list)

    @property
    def qubits(self) -> tuple[int, ...]:
        """Every declared qubit, or every physical one in use."""
        declared = {qubit for register in self.registers.values() for qubit in register}
        return tuple(sorted(declared.union(*(step.qubits for step in self.body))))

    @property
    def bit_count(self) -> int:
        return sum(map(len, self.bit_registers.values()))

    def flat_size(self, body: list[Operation]) -> int:
        """How many built-in operations the body expands to."""
        known = self.definitions
        return sum(known[step.name].flat_size if step.name in known else 1 for step in body)

    def flattened(self, body: list[Operation] | None = None) -> Iterator[Operation]:
        """The program, or another body, with every defined gate expanded."""
        body = self.body if body is None else body
        if (size := self.flat_size(body)) > MAX_FLAT_GATES:
            raise QaopError(
                f"The program expands to {size:,} gates, over the limit of {MAX_FLAT_GATES:,}. "
                "Use narrower registers or a larger --epsilon."
            )
        pending = body[::-1]
        while pending:
            call = pending.pop()
            if (definition := self.definitions.get(call.name)) is None:
                yield call
                continue
            qubit_at = call.qubits.__getitem__
            pending.extend(
                Operation(name, tuple(map(qubit_at, qubits)), angles, inverse != call.inverse)
                for name, qubits, angles, inverse, _ in (
                    definition.body if call.inverse else reversed(definition.body)
                )
            )


def parse(text: str) -> Source:
    """Read a program, or raise ``UnreadableError`` with the line at fault."""
    if len(text) > MAX_QASM_BYTES:
        raise QaopError(f"The program is over the limit of {MAX_QASM_BYTES // 2**20} MiB of text.")
    code = _IGNORED.sub(lambda found: " " + "\n" * found[0].count("\n"), text)
    reader = _Reader()
    for found in _STATEMENT.finditer(code):
        statement = found[1].rstrip()
        try:
            reader.take(statement, found[2])
        except (ValueError, SyntaxError, ArithmeticError, RecursionError) as error:
            line = code.count("\n", 0, found.start(1)) + 1
            shown = " ".join(statement.split())[:60]
            raise UnreadableError(f"Line {line}, {shown!r}: {error}.") from error
    return reader.source


class _Reader:
    def __init__(self) -> None:
        self.source = Source()
        self.gate: str | None = None
        self.in_box = False
        self.scope: Registers = self.source.registers
        self.body = self.source.body
        # Most lines of a compiled program repeat an earlier one.
        self.known_calls: dict[str, list[Operation]] = {}

    def take(self, statement: str, ending: str) -> None:
        if ending == "{":
            self._open(statement)
        elif ending == ";" and not self.gate and statement in self.known_calls:
            self.body += self.known_calls[statement]
        elif ending == ";":
            self._statement(statement)
        elif statement:
            raise ValueError("a semicolon is missing")
        elif ending == "}":
            self._close()
        elif self.gate or self.in_box:
            raise ValueError("a closing brace is missing")

    def _open(self, statement: str) -> None:
        found = _DEFINITION.fullmatch(statement)
        if self.gate or self.in_box or not (found or statement == "box"):
            raise ValueError("only gate definitions without parameters, and box, can be read")
        if found is None:
            self.in_box = True
            return
        names = [name.strip() for name in found[2].split(",")]
        self.gate, self.body = found[1], []
        self.scope = {name: (position,) for position, name in enumerate(names)}
        if len(self.scope) < len(names) or self.gate in self.source.definitions:
            raise ValueError("a name is declared twice")

    def _close(self) -> None:
        if self.gate:
            bodies = (
                self.body,
                self.source.body,
                *(d.body for d in self.source.definitions.values()),
            )
            if any(step.name == self.gate for body in bodies for step in body):
                raise ValueError(f"{self.gate} is called before it is defined")
            size = self.source.flat_size(self.body)
            self.source.definitions[self.gate] = Definition(len(self.scope), self.body, size)
        elif not self.in_box:
            raise ValueError("this brace closes nothing")
        self.gate, self.in_box = None, False
        self.scope, self.body = self.source.registers, self.source.body

    def _statement(self, statement: str) -> None:
        if not self.gate and _PREAMBLE.fullmatch(statement):
            return
        if not self.gate and (
            found := _DECLARATION.fullmatch(statement)
            or _DECLARATION_IN_VERSION_2.fullmatch(statement)
        ):
            is_quantum = found["kind"] in ("qubit", "qreg")
            registers = self.source.registers if is_quantum else self.source.bit_registers
            if found["name"] in registers:
                raise ValueError("a name is declared twice")
            first = sum(map(len, registers.values()))
            registers[found["name"]] = tuple(range(first, first + int(found["size"] or 1)))
        elif not self.gate and (
            found := _MEASUREMENT.fullmatch(statement)
            or _MEASUREMENT_IN_VERSION_2.fullmatch(statement)
        ):
            bits = _operand(found["bits"], self.source.bit_registers)
            qubits = _operand(found["qubits"], self.scope)
            if len(bits) != len(qubits):
                raise ValueError("the registers differ in size")
            self.body += [
                Operation("measure", (q,), bit=b) for q, b in zip(qubits, bits, strict=True)
            ]
        elif found := _CALL.fullmatch(statement):
            first = len(self.body)
            self._call(found[2], found[3], found[4], inverse=bool(found[1]))
            if not self.gate:
                self.known_calls[statement] = self.body[first:]
        else:
            raise ValueError("this statement is outside the subset that qaop writes")

    def _call(self, name: str, angle_list: str | None, operand_list: str, *, inverse: bool) -> None:
        operands = [_operand(operand, self.scope) for operand in operand_list.split(",")]
        if name == "barrier":
            self.body.append(Operation(name, tuple(q for operand in operands for q in operand)))
            return
        if name == "measure" or (self.gate and (name == "reset" or "$" in operand_list)):
            raise ValueError("this statement is outside the subset that qaop writes")
        angles = tuple(map(_angle, angle_list.split(","))) if angle_list else ()
        definition = self.source.definitions.get(name)
        if definition and (angles or definition.width != len(operands)):
            raise ValueError(f"{name} takes {definition.width} qubits and no angle")
        repeats = max(map(len, operands))
        spread = [operand * repeats if len(operand) == 1 else operand for operand in operands]
        for qubits in zip(*spread, strict=True):
            if len(set(qubits)) < len(qubits):
                raise ValueError("a qubit is named twice")
            self.body.append(Operation(name, qubits, angles, inverse))


def _operand(text: str, scope: Registers) -> tuple[int, ...]:
    text = text.strip()
    if text in scope:
        return scope[text]
    found = _OPERAND.fullmatch(text)
    if found and found[3]:
        return (int(found[3]),)
    if found and found[2] and int(found[2]) < len(scope.get(found[1], ())):
        return (scope[found[1]][int(found[2])],)
    raise ValueError(f"{text[:30]!r} is not declared")


def _angle(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = _evaluate(ast.parse(text.strip(), mode="eval").body)
    if not math.isfinite(value):
        raise ValueError("an angle is not finite")
    return float(value)


def _evaluate(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return number
        case ast.Name(id="pi" | "π"):
            return math.pi
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_evaluate(operand)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            first, second = _evaluate(left), _evaluate(right)
            if isinstance(op, ast.Div) and isinstance(first, int) and isinstance(second, int):
                raise ValueError("loaders disagree on integer division; write a decimal point")
            return _OPERATORS[type(op)](first, second)
    raise ValueError("an angle must be arithmetic on numbers and pi")
