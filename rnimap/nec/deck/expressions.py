"""4nec2's expressions: arithmetic, functions in degrees, units and wire gauges. Nothing is executed."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say

MOST_CHARACTERS = 500
UNITS = {
    "m": 1.0, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "in": 0.0254,
    "pf": 1e-12, "nf": 1e-9, "uf": 1e-6, "nh": 1e-9, "uh": 1e-6, "mh": 1e-3,
}  # fmt: skip
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": lambda angle: math.sin(math.radians(angle)),
    "cos": lambda angle: math.cos(math.radians(angle)),
    "tan": lambda angle: math.tan(math.radians(angle)),
    "atn": lambda ratio: math.degrees(math.atan(ratio)),
    "sgn": lambda value: math.copysign(1, value) if value else 0,
    "sqr": math.sqrt, "sqrt": math.sqrt, "exp": math.exp, "log": math.log, "log10": math.log10,
    "abs": abs, "int": round, "fix": math.trunc, "mod": math.fmod, "max": max, "min": min,
}  # fmt: skip
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: math.pow, ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
_TOKEN = re.compile(
    rf"#(?P<gauge>\d+)|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)(?:\s*(?P<unit>{'|'.join(UNITS)})\b)?"
    r"|(?P<name>[a-z_]\w*)|(?P<other>\S)"
)


def _gauge_radius_m(digits: str) -> float:
    """An American wire gauge. Gauge 36 is 0.127 mm thick, and gauge 0000, 39 steps away, is 92 times that."""
    is_all_zeros = not digits.strip("0")
    gauge = 1 - len(digits) if is_all_zeros else int(digits)  # 0, 00 and 000 stand for 0, -1 and -2.
    return float(0.127e-3 / 2 * 92 ** ((36 - gauge) / 39))


def _as_python(token: re.Match[str]) -> str:
    """One token, rewritten so that Python's parser can build the expression's tree."""
    if token["gauge"]:
        return f" {_gauge_radius_m(token['gauge'])!r} "
    if token["number"]:
        return f" {float(token['number'].replace('d', 'e')) * UNITS.get(token['unit'], 1.0)!r} "
    if token["name"]:
        return f" _{token['name']} "  # so that a symbol may be called "in" or "is"
    if token["other"] not in "+-*/^(),":
        raise SyntaxError
    return token["other"].replace("^", "**")


def evaluate(text: str, symbols: Mapping[str, float | InputError]) -> float:
    """The value of an expression. A symbol whose definition failed holds that error, and using it raises it."""
    known = {"pi": math.pi, **UNITS}

    def value_of(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=float(number)):
                return number
            case ast.Name(id=name) if name[1:] in symbols or name[1:] in known:
                value = symbols[name[1:]] if name[1:] in symbols else known[name[1:]]
                if isinstance(value, InputError):
                    raise value
                return value
            case ast.Name(id=name):
                raise InputError(say("deck.unknown_symbol", name=quoted(name[1:])))
            case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value_of(operand))
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value_of(left), value_of(right))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name[1:] in _FUNCTIONS:
                return float(_FUNCTIONS[name[1:]](*map(value_of, arguments)))
        raise SyntaxError

    try:
        if len(text) <= MOST_CHARACTERS:
            value = value_of(ast.parse(_TOKEN.sub(_as_python, text.lower()).strip(), mode="eval").body)
            if math.isfinite(value):
                return value
    except InputError:
        raise
    except (SyntaxError, ArithmeticError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(say("deck.bad_expression", text=quoted(text)))
