"""OpenQASM 3's constant arithmetic, where Qiskit's importer stops short."""

import math
import operator
from collections.abc import Callable
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ParameterExpression
from qiskit_qasm3_import import types
from qiskit_qasm3_import.expression import ValueResolver

from qaop_qasm._base.progress import notes
from qaop_qasm._qasm.reader import UnreadableError

Typed = tuple[Any, Any]
"""A value, and its type in the importer's terms."""


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, ParameterExpression) or isinstance(exponent, ParameterExpression):
        return base**exponent
    # In floating point first, which refuses a power too large to compute.
    power = math.pow(base, exponent)
    is_whole = isinstance(base, int) and isinstance(exponent, int) and exponent >= 0
    return base**exponent if is_whole else power


COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": _power,
    "<<": lambda value, places: operator.index(value) * _power(2, operator.index(places)),
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    **COMPARISONS,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "exp": math.exp,
    "log": math.log,
    "sqrt": lambda value: _power(value, 0.5),
    "floor": lambda value: float(math.floor(value)),
    "ceiling": lambda value: float(math.ceil(value)),
    "mod": operator.mod,
}


def typed(value: Any) -> Typed:
    """A number, or an expression in a gate's parameters, with its type."""
    if isinstance(value, ParameterExpression):
        return value, types.Angle()
    if not math.isfinite(value):
        raise UnreadableError("a number is not finite")
    kind = {bool: types.Bool, int: types.Int, float: types.Float}[type(value)]
    return value, kind(const=True)


class Evaluator(ValueResolver):
    """Gives expressions their values.

    Args:
        divide: Gives the quotient of two integers that leave a remainder.
    """

    def __init__(self, scope: Any, divide: Callable[[int, int], Any] = operator.floordiv) -> None:
        super().__init__(scope)
        self._divide = divide

    def cast(self, node: ast.Expression, kind: ast.ClassicalType) -> Typed:
        """The value that a variable of that type would hold."""
        if isinstance(kind, ast.DurationType):
            return self.visit(node)
        width = self.number(kind.size) if getattr(kind, "size", None) else None
        # No larger width changes a value that a float can hold.
        width = width and min(width, 1000)
        match kind:
            case ast.FloatType():
                value = self.number(node) * 1.0
            case ast.BoolType():
                value = bool(self.number(node))
            case ast.IntType() | ast.UintType():
                value = int(self.number(node))
                least = -(2 ** (width - 1)) if width and isinstance(kind, ast.IntType) else 0
                value = (value - least) % 2**width + least if width else value
            case ast.AngleType():
                turns = self.number(node) / math.tau
                value = math.tau * ((round(turns * 2**width) / 2**width if width else turns) % 1)
            case _:
                name = type(kind).__name__.removesuffix("Type").lower()
                raise UnreadableError(f"a value of type {name} is not supported")
        return typed(value)

    def visit_Cast(self, node: ast.Cast) -> Typed:
        return self.cast(node.argument, node.type)

    def visit_UnaryExpression(self, node: ast.UnaryExpression) -> Typed:
        if node.op.name != "-":
            raise UnreadableError(f"{node.op.name} outside a condition on bits is not supported")
        return typed(-self.number(node.expression))

    def visit_BinaryExpression(self, node: ast.BinaryExpression) -> Typed:
        sign = node.op.name
        (left, left_type), (right, right_type) = self.visit(node.lhs), self.visit(node.rhs)
        if sign == "*" and isinstance(right_type, types.Duration):
            return (_checked_number(left) * right[0], right[1]), right_type
        if sign in ("*", "/") and isinstance(left_type, types.Duration):
            return (_OPERATORS[sign](left[0], _checked_number(right)), left[1]), left_type
        left, right = _checked_number(left), _checked_number(right)
        are_integers = isinstance(left, int) and isinstance(right, int)
        if sign == "/" and are_integers:
            return typed(self._divide(left, right) if left % right else left // right)
        if sign not in _OPERATORS or (sign in ("&", "|", "^") and not are_integers):
            hint = ". A power is written **" if sign == "^" else ""
            raise UnreadableError(f"{sign} on these numbers is not supported{hint}")
        return typed(_OPERATORS[sign](left, right))

    def visit_FunctionCall(self, node: ast.FunctionCall) -> Typed:
        name = node.name.name
        if name not in _FUNCTIONS:
            raise UnreadableError(f"the function {name} is not supported")
        arguments = [self.number(argument) for argument in node.arguments]
        if method := getattr(arguments[0], name, None):  # A gate's parameter has its own.
            return typed(method())
        return typed(_FUNCTIONS[name](*arguments))

    def _index_collection(self, collection: Any, kind: Any, indexer: Any, base: Any) -> Typed:
        # The importer takes q[0:-1] and q[2:-1:0] for empty, and cuts a long range silently.
        if isinstance(indexer, list) and isinstance(indexer[0], ast.RangeDefinition):
            places = self._places(indexer[0], len(collection))
            indexer = ast.DiscreteSet([ast.IntegerLiteral(place) for place in places])
        try:
            found: Typed = super()._index_collection(collection, kind, indexer, base)
        except IndexError:
            raise UnreadableError(f"an index is outside a register of {len(collection)}") from None
        return found

    def _places(self, span: ast.RangeDefinition, size: int) -> list[int]:
        step = self.number(span.step) if span.step else 1
        defaults = (0, size - 1) if step > 0 else (size - 1, 0)
        ends = [
            self.number(end) if end else default
            for end, default in zip((span.start, span.end), defaults, strict=True)
        ]
        first, last = (end + size if end < 0 else end for end in ends)
        places = range(first, last + (1 if step > 0 else -1), step)
        if places and not (0 <= places[0] < size and 0 <= places[-1] < size):
            notes.warning(
                "The range %d:%d includes both ends, and is cut to its register of %d.", *ends, size
            )
        return [place for place in range(size)[:: 1 if step > 0 else -1] if place in places]

    def number(self, node: ast.Expression) -> Any:
        return _checked_number(self.visit(node)[0])


def _checked_number(value: Any) -> Any:
    if not isinstance(value, int | float | ParameterExpression):
        raise UnreadableError("arithmetic on measured bits or on durations is not supported")
    return value
