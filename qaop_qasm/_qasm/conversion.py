"""Qiskit's importer of OpenQASM 3, extended to what users' files hold and it refuses or misreads.

pyqasm 1.4 is no substitute. It never returns from a ``while`` on a measured bit, takes a variable
that is set in a measured branch as always set, and refuses ``&&`` on bits. It also turns the test
of a register into nested branches, which IBM bans.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from openqasm3 import ast
from qiskit_qasm3_import import types
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.data import Symbol
from qiskit_qasm3_import.state import LocalScope, State

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_PROGRAM_WIDTH
from qaop_qasm._base.progress import notes
from qaop_qasm._qasm.condition_reader import ConditionReader
from qaop_qasm._qasm.conditions import for_qiskit
from qaop_qasm._qasm.expansion import check_size
from qaop_qasm._qasm.expressions import Evaluator, Typed, typed
from qaop_qasm._qasm.known_gates import known_gate, pragma_gate
from qaop_qasm._qasm.reader import UnreadableError

# Added to gates' names. No variable can then bear one, and Qiskit takes none for its own.
_DEFINED, _KNOWN = " (defined)", " (known)"
_UNSUPPORTED = {
    ast.SubroutineDefinition: "a subroutine (def)",
    ast.ExpressionStatement: "a call of a subroutine",
    ast.ExternDeclaration: "extern",
    ast.ClassicalAssignment: "an assignment to a classical variable",
    ast.SwitchStatement: "switch",
    ast.EndStatement: "end",
    ast.CalibrationGrammarDeclaration: "pulse control (defcalgrammar)",
    ast.CalibrationDefinition: "pulse control (defcal)",
    ast.CalibrationStatement: "pulse control (cal)",
}


class _LocatedError(UnreadableError):
    """A fault whose message names its line already."""


class Converter(ConvertVisitor):
    """Makes a circuit with its constants evaluated, and ``for`` and ``box`` unrolled.

    Args:
        braket: Whether the text is in Braket's dialect.
    """

    def __init__(self, *, braket: bool) -> None:
        super().__init__()
        self._braket = braket
        self._line = 0
        self._repeats = 1
        self._has_warned_of_division = False

    def visit(self, node: ast.QASMNode, context: State | None = None) -> Any:
        line = self._line = node.span.start_line if node.span else self._line
        try:
            super().visit(node, context)
        except Exception as error:  # The importer lets Python's and Qiskit's own errors through.
            is_a_limit = isinstance(error, QaopError) and not isinstance(error, UnreadableError)
            if is_a_limit or isinstance(error, _LocatedError):
                raise
            words = re.sub(r"^\d+,\d+: ", "", getattr(error, "message", None) or str(error))
            words = words.replace(_DEFINED, "").replace(_KNOWN, "")
            raise _LocatedError(f"line {line}: {words or type(error).__name__}") from error
        return context

    def generic_visit(self, node: ast.QASMNode, context: State | None = None) -> None:
        what = _UNSUPPORTED.get(type(node), f"this statement ({type(node).__name__})")
        raise UnreadableError(f"{what} is not supported")

    def visit_Program(self, node: ast.Program, context: State) -> State:
        for name in _rename_gates(node):
            _declare(name + _KNOWN, (partial(self._known_gate, name), types.Gate(0, 0)), context)
        super().visit_Program(node, context)
        return context

    def visit_Include(self, node: ast.Include, context: State) -> State:
        if node.filename not in ("stdgates.inc", "qelib1.inc"):
            raise UnreadableError(f"including {node.filename} is not supported. Paste it in")
        return context

    def visit_Pragma(self, node: ast.Pragma, context: State) -> State:
        if (call := pragma_gate(node.command)) is not None:
            gate, operands = call
            context.circuit.append(gate, [self._resolve_qarg(q, context) for q in operands])
        return context

    def visit_ConstantDeclaration(self, node: Any, context: State) -> State:
        is_real = isinstance(node.type, ast.FloatType | ast.AngleType)
        evaluator = self._real_evaluator(context) if is_real else Evaluator(context)
        _declare(node.identifier.name, evaluator.cast(node.init_expression, node.type), context)
        return context

    def visit_ClassicalDeclaration(self, node: ast.ClassicalDeclaration, context: State) -> State:
        start = node.init_expression
        if isinstance(node.type, ast.BitType):
            is_zero = (
                isinstance(start, ast.BitstringLiteral | ast.IntegerLiteral) and not start.value
            )
            plain = ast.ClassicalDeclaration(node.type, node.identifier, None if is_zero else start)
            super().visit_ClassicalDeclaration(plain, context)
        elif start is None or isinstance(start, ast.QuantumMeasurement):
            raise UnreadableError("a variable that is neither a bit nor constant is not supported")
        else:
            self.visit_ConstantDeclaration(node, context)  # Assignments are refused.
        return context

    def visit_IODeclaration(self, node: ast.IODeclaration, context: State) -> State:
        if node.io_identifier is ast.IOKeyword.input:
            raise UnreadableError(f"there is no value for {node.identifier.name}. Make it a const")
        self.visit_ClassicalDeclaration(
            ast.ClassicalDeclaration(node.type, node.identifier), context
        )
        return context

    def visit_Box(self, node: ast.Box, context: State) -> State:
        self._visit_block(node.body, context)
        return context

    def visit_CompoundStatement(self, node: ast.CompoundStatement, context: State) -> State:
        self._visit_block(node.statements, context)
        return context

    def visit_BranchingStatement(self, node: ast.BranchingStatement, context: State) -> State:
        holds = ConditionReader(context).condition(node.condition)
        if isinstance(holds, bool):
            self._visit_block(node.if_block if holds else node.else_block, context)
        else:
            super().visit_BranchingStatement(node, context)
        return context

    def visit_WhileLoop(self, node: ast.WhileLoop, context: State) -> State:
        holds = ConditionReader(context).condition(node.while_condition)
        if holds is True:
            raise UnreadableError("a while loop whose test always holds is not supported")
        if holds is not False:
            super().visit_WhileLoop(node, context)
        return context

    def visit_ForInLoop(self, node: ast.ForInLoop, context: State) -> State:
        values = _loop_values(node, Evaluator(context))
        repeats_outside = self._repeats
        self._repeats *= len(values)
        check_size(self._repeats * max(len(node.block), 1))
        for value in values:
            with LocalScope(context) as inner:
                _declare(node.identifier.name, typed(value), inner)
                self._visit_block(node.block, inner)
        self._repeats = repeats_outside
        return context

    def visit_BreakStatement(self, node: ast.Statement, context: State) -> State:
        raise UnreadableError("break and continue are not supported. Put the test in a while")

    visit_ContinueStatement = visit_BreakStatement

    def _visit_block(self, statements: Sequence[ast.Statement], context: State) -> None:
        with LocalScope(context) as inner:
            for statement in statements:
                self.visit(statement, inner)

    def _known_gate(self, name: str, *angles: Any) -> Any:
        return known_gate(name, angles, braket=self._braket)

    def _resolve_generic(self, node: ast.Expression, context: State, strict: bool) -> Any:
        return Evaluator(context).resolve(node)

    def _resolve_condition(self, node: ast.Expression, context: State) -> Any:
        return for_qiskit(ConditionReader(context).condition(node))

    def _resolve_constant_int(self, node: ast.Expression, context: State) -> Any:
        """The size of a register, or a number of controls."""
        if (size := super()._resolve_constant_int(node, context)) > MAX_PROGRAM_WIDTH:
            raise UnreadableError(f"this is over the limit of {MAX_PROGRAM_WIDTH:,} qubits or bits")
        return size

    def _resolve_angle(self, node: ast.Expression, context: State) -> Any:
        return typed(self._real_evaluator(context).number(node) * 1.0)[0]

    def _resolve_constant_float(self, node: ast.Expression, context: State) -> Any:
        """The exponent of ``pow``, where 1/2 can only be meant as a root."""
        return Evaluator(context, lambda top, bottom: top / bottom).number(node)

    def _real_evaluator(self, context: State) -> Evaluator:
        return Evaluator(context, self._divide)

    def _divide(self, top: int, bottom: int) -> float:
        if self._braket:
            return top / bottom
        if not self._has_warned_of_division:
            notes.warning(
                "Line %d divides two integers, and in OpenQASM 3 %d/%d is %d. For %g, write %d.0.",
                *(self._line, top, bottom, top // bottom, top / bottom, bottom),
            )
        self._has_warned_of_division = True
        return top // bottom


def _declare(name: str, value: Typed, context: State) -> None:
    symbols: Any = context.symbol_table
    symbols.insert(Symbol(name, *value, context.scope, ast.Identifier(name)))


def _loop_values(loop: ast.ForInLoop, evaluator: Evaluator) -> Sequence[Any]:
    span = loop.set_declaration
    if isinstance(span, ast.DiscreteSet):
        return [evaluator.cast(value, loop.type)[0] for value in span.values]
    if not (isinstance(span, ast.RangeDefinition) and span.start and span.end):
        raise UnreadableError("a for loop over anything but a range or a set is not supported")
    step = evaluator.number(span.step) if span.step else 1
    last = evaluator.number(span.end)
    return range(evaluator.number(span.start), last + (1 if step > 0 else -1), step)


def _rename_gates(program: ast.Program) -> set[str]:
    """Mark each gate as defined or not, and return the names of those that are not.

    The importer binds a gate's parameters in alphabetical order, so they get names that sort.
    """
    sizes: dict[str, int] = {}
    for definition in program.statements:
        if not isinstance(definition, ast.QuantumGateDefinition):
            continue
        calls = [node for node in _nodes(definition) if isinstance(node, ast.QuantumGate)]
        sizes[definition.name.name] = size = sum(sizes.get(call.name.name, 1) for call in calls)
        check_size(size)
        ordered = {name.name: f"#{i:06}" for i, name in enumerate(definition.arguments)}
        gate_names = {id(node.name) for node in (definition, *calls)}
        for node in _nodes(definition):
            if isinstance(node, ast.Identifier) and id(node) not in gate_names:
                node.name = ordered.get(node.name, node.name)
    undefined = set()
    for node in _nodes(program):
        if isinstance(node, ast.QuantumGate | ast.QuantumGateDefinition):
            if node.name.name not in sizes:
                undefined.add(node.name.name)
            node.name.name += _DEFINED if node.name.name in sizes else _KNOWN
    return undefined


def _nodes(tree: Any) -> Iterator[Any]:
    if isinstance(tree, ast.QASMNode):
        yield tree
        tree = list(vars(tree).values())
    if isinstance(tree, list):
        for branch in tree:
            yield from _nodes(branch)
