"""Redoes the equations of a report as a reader would: from their TeX alone, with the numbers printed before them."""

import re
from decimal import Decimal

import mpmath

_GROUP = r"\{([^{}]*)\}"
_SYMBOL = re.compile(r"(\\mathrm\{\w+\}|\\(?:lambda|Lambda|mu|beta|eta)'*|(?<![\\a-z])[A-Za-z](?![a-z]))(_\{\d+\})?")
_NUMBER = r"\d+(?:\.\d+)?(?:e-?\d+)?"
_FUNCTIONS = {"N": mpmath.mpf, "exp": mpmath.exp, "ln": mpmath.log, "sqrt": mpmath.sqrt, "choose": mpmath.binomial}


def _plain(tex):
    tex = re.sub(r"\\text\{(\d+),(\d+)\}", r"\1.\2", tex.replace(r"\allowbreak", "").replace("{}", ""))
    tex = re.sub(r"\\ \\text\{[^{}]*\}|\\quad|\+\s+\\ldots\s*$", "", tex)
    return re.sub(r"(\d) \\cdot 10\^\{(-?\d+)\}", r"\1e\2", tex).strip()


def value_of(tex, known=None):
    """The value of one side of an equation. Raises KeyError for a symbol that is not `known`."""
    text = re.sub(rf"C_{_GROUP}\^{_GROUP}", r"\\choose(\1, \2)", _plain(tex))
    text = _SYMBOL.sub(lambda found: found[0] if found[0] == "e" else f"({(known or {})[found[0]]})", text)
    text = text.replace(r"\cdot", "*").replace(r"\,\%", "/100")
    while "{" in text:
        before = text
        text = re.sub(rf"\\frac{_GROUP}{_GROUP}", r"((\1)/(\2))", text)
        text = re.sub(rf"\\sqrt{_GROUP}", r"sqrt(\1)", re.sub(rf"\^{_GROUP}", r"**(\1)", text))
        text = re.sub(rf"\\log_{_GROUP} (\(.*)", r"ln(\2)/ln(\1)", text)
        assert text != before, tex
    with mpmath.workdps(400):
        return eval(re.sub(_NUMBER, r"N('\g<0>')", text.replace("\\", "")), dict(_FUNCTIONS))


def _half_a_digit(tex):
    """How far a number may be from what is printed. Zeros at the end of a whole number may be no digits."""
    last = Decimal(re.findall(_NUMBER, _plain(tex))[-1])
    return mpmath.mpf(10) ** last.normalize().as_tuple().exponent * 0.50001


def redo(line, known):
    """Checks one line, and adds what it gives to `known`. Returns how many sides it could work out."""
    count = 0
    for equation in line.split(r", \quad"):
        name, *sides = (each.strip() for each in equation.replace(r"\allowbreak", "").split(" = "))
        if re.search(r"\d\}? +\\ldots", sides[-1]):
            continue  # bounds, which no printed numbers give
        if sides[-1].endswith(r"\%"):
            assert abs(value_of(sides.pop()) - value_of(sides[-1])) < 1e-30, line
        *steps, result = sides
        for side in steps:
            with mpmath.workdps(400):
                assert abs(value_of(side, known) - value_of(result)) <= _half_a_digit(result), (side, result)
            count += 1
        known[name] = _plain(result)
    return count
