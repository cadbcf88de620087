"""The graph's chain rule and the compiled kernels, against plain SymPy and mpmath."""

import ctypes
import platform
import re

import numpy as np
import pytest
import sympy

from trajopt.jit import machine
from trajopt.jit.emit import module_text
from trajopt.symbolic.dynamics import flight_tapes
from trajopt.symbolic.graph import FUNCTIONS, Graph, UnsupportedExpressionError
from trajopt.symbolic.layout import LANES
from trajopt.symbolic.structure import Structure, Variant

x, y = sympy.symbols("x y", real=True)
EXPRESSIONS = [
    *(getattr(sympy, name)(x * y) * y for name in FUNCTIONS),
    sympy.atan2(x - 0.5, y - 0.5),
    x**y + (x + y) ** 1.3,
    x**7 / y**3 - (x + y) ** sympy.Rational(5, 2) + (x * y) ** sympy.Rational(-3, 2),
    sympy.pi * x / (1 + sympy.sqrt(2) * y) + 2**x,
    abs(x - y) * x,
    sympy.Max(x**2, y, 0.3) * sympy.Min(x, y**2),
    sympy.Piecewise((x * y**2, x < y), (sympy.sin(x), x >= 0.7), (y**3 / x, True)),
]


def run(tape, block):
    library, result = machine.Library(machine.object_code(module_text({"job": tape}), ["job"])), np.zeros((3, LANES))
    kernel = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)(library.address("job"))
    kernel(block.ctypes.data, result.ctypes.data, None, None)
    return result


def value_and_gradient(expression, mode):
    graph = Graph()
    inputs = [graph.leaf("input", row) for row in range(2)]
    value = graph.translator({x: inputs[0], y: inputs[1]})(expression)
    return graph.tape(dict(enumerate([value, *graph.gradient(value, inputs)])), mode)


def exactly(expressions, at):
    smooth = sympy.Matrix(expressions).replace(sympy.DiracDelta, lambda *_: 0)
    return np.array(smooth.xreplace({x: sympy.Float(at[0], 30), y: sympy.Float(at[1], 30)}).evalf(30), dtype=float)


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=str)
def test_first_and_second_derivatives_match_sympy(expression):
    block = np.random.default_rng(0).uniform(0.1, 0.95, (2, LANES))
    wanted = sympy.Matrix([expression, expression.diff(x), expression.diff(y)])
    by_lane = np.hstack([exactly(wanted, at) for at in block.T])
    assert run(value_and_gradient(expression, "lanes"), block) == pytest.approx(by_lane, rel=1e-13, abs=1e-14)
    assert run(value_and_gradient(expression, "single"), block)[:, 0] == pytest.approx(by_lane[:, 0], rel=1e-13)

    tangents = exactly(wanted.jacobian([x, y]), block[:, 0]) @ block[:, 1:]
    found = run(value_and_gradient(expression, "tangents"), block)
    assert found == pytest.approx(np.hstack([by_lane[:, :1], tangents]), rel=1e-12, abs=1e-13)


def test_the_vector_sine_and_cosine_hold_over_ten_thousand_revolutions():
    angles = np.array([0.0, -1e-9, np.pi / 4, np.pi / 2, -3.0, 710.0, -12345.678, 62831.85])
    sine, cosine, _ = run(value_and_gradient(sympy.sin(x), "lanes"), np.array([angles, angles]))
    assert np.abs([sine - np.sin(angles), cosine - np.cos(angles)]).max() < 3e-16


@pytest.mark.parametrize(
    ("expression", "culprit"),
    [(sympy.gamma(x), "gamma"), (x + sympy.I, "I"), (sympy.Piecewise((x, x > 0)), "Piecewise"), (x * y, "y")],
)
def test_what_has_no_compiled_form_is_named(expression, culprit):
    graph = Graph()
    with pytest.raises(UnsupportedExpressionError, match=culprit):
        graph.translator({x: graph.leaf("input", 0)})(expression)


@pytest.mark.parametrize("name", ["rates_lanes", "events_lanes"])
def test_the_hot_kernels_use_vector_instructions(name):
    patterns = {
        ("x86_64", "amd64"): (
            r"\bv?(?:mul|add|sub|fn?m(?:add|sub)\d+)pd\b",
            r"\bv?(?:mul|add|sub|fn?m(?:add|sub)\d+)sd\b",
        ),
        ("arm64", "aarch64"): (r"\bf(?:mul|add|sub|ml[as])\b.*\.2?d\b", r"\bf(?:mul|add|sub|n?madd|n?msub)\s+d\d"),
    }
    known = [pair for names, pair in patterns.items() if platform.machine().lower() in names]
    if not known:
        pytest.skip("this processor's instructions are not listed")
    tape = flight_tapes(Structure(shadow="cylinder", sun="circular"), Variant(throttle="full"))[name]
    assembly = machine.assembly(module_text({name: tape}), [name])
    packed, scalar = (len(re.findall(pattern, assembly)) for pattern in known[0])
    assert packed > max(100, 10 * scalar)
