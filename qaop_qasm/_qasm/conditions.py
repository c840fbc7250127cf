"""Conditions on measured bits, as logic on single bits, and their text.

IBM forbids an ``if`` inside an ``if``, so a test of several bits must stay one condition.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr

from qaop_qasm._base.errors import QaopError

Condition: TypeAlias = bool | expr.Expr
"""A plain ``bool`` where no measurement can change the answer."""

_SIGNS = {"LOGIC_AND": "&&", "LOGIC_OR": "||", "BIT_XOR": "^"}


def negation(condition: Condition) -> Condition:
    if isinstance(condition, bool):
        return not condition
    return condition.operand if _is_negation(condition) else expr.logic_not(condition)


def both(first: Condition, second: Condition) -> Condition:
    return _joined(first, second, expr.logic_and, neutral=True)


def either(first: Condition, second: Condition) -> Condition:
    return _joined(first, second, expr.logic_or, neutral=False)


def differ(first: Condition, second: Condition) -> Condition:
    if isinstance(first, bool):
        return negation(second) if first else second
    return differ(second, first) if isinstance(second, bool) else expr.bit_xor(first, second)


def equal_to(bits: Sequence[Clbit], value: int) -> Condition:
    """Whether the bits, least significant first, hold the value."""
    if value >> len(bits):
        return False
    if len(bits) == 1:
        return expr.lift(bits[0]) if value else expr.logic_not(bits[0])
    # Halving keeps the tree of a wide register shallow.
    half = len(bits) // 2
    return both(equal_to(bits[:half], value % 2**half), equal_to(bits[half:], value >> half))


def less_than(bits: Sequence[Clbit], value: int) -> Condition:
    if value >> len(bits):
        return value > 0
    less: Condition = False
    for place, bit in enumerate(bits):
        join = either if value >> place & 1 else both
        less = join(expr.logic_not(bit), less)
    return less


def for_qiskit(condition: expr.Expr) -> Any:
    """A test of one bit as the pair that every Qiskit backend takes, and any other as it is."""
    required = _required_values(condition)
    return required[0] if required and len(required) == 1 else condition


def from_qiskit(condition: Any) -> Condition:
    if not isinstance(condition, tuple):
        return condition
    tested, value = condition
    return equal_to([tested] if isinstance(tested, Clbit) else list(tested), int(value))


def spelled(condition: expr.Expr, index: Mapping[Any, int]) -> str:
    """The text, on the register ``c``, in a form that Qiskit's loader reads where there is one."""
    required = sorted((index[bit], value) for bit, value in _required_values(condition) or ())
    places = [place for place, _ in required]
    if len(places) == 1:
        return f"{'' if required[0][1] else '!'}c[{places[0]}]"
    if places and places == list(range(places[0], places[0] + len(places))):
        number = sum(value << place - places[0] for place, value in required)
        return f"c[{places[0]}:{places[-1]}] == {number}"
    if _is_negation(condition):
        return f"!({spelled(condition.operand, index)})"
    if isinstance(condition, expr.Binary) and condition.op.name in _SIGNS:
        sides = [spelled(side, index) for side in (condition.left, condition.right)]
        return f" {_SIGNS[condition.op.name]} ".join(f"({s})" if " " in s else s for s in sides)
    raise QaopError(f"The condition {condition} is not supported. Test bits with !, && and ||.")


def _joined(
    first: Condition, second: Condition, join: Callable[..., expr.Expr], *, neutral: bool
) -> Condition:
    for known, other in ((first, second), (second, first)):
        if isinstance(known, bool):
            return other if known == neutral else known
    return join(first, second)


def _is_negation(condition: expr.Expr) -> bool:
    return isinstance(condition, expr.Unary) and condition.op.name == "LOGIC_NOT"


def _required_values(condition: expr.Expr) -> list[tuple[Clbit, bool]] | None:
    """Each bit with the value that it must have; None unless that is all the condition asks."""
    if isinstance(condition, expr.Binary) and condition.op.name == "LOGIC_AND":
        left, right = _required_values(condition.left), _required_values(condition.right)
        return left + right if left and right else None
    negated = _is_negation(condition)
    tested = condition.operand if negated else condition
    is_bit = isinstance(tested, expr.Var) and isinstance(tested.var, Clbit)
    return [(tested.var, not negated)] if is_bit else None
