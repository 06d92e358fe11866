"""Works out the numbers that a report prints in its steps, as a reader with a calculator would."""

import re

import mpmath

_SIZES = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "year": 3600 * 8760}
_SIZES |= {"years": 3600 * 8760, "bit": 1, "bits": 1, "packet/s": 1, "packets/s": 1, "per h": 1}
_SIZES |= {f"{prefix}bit/s": 1000**power for power, prefix in enumerate(["", "k", "M", "G", "T"])}
_FUNCTIONS = {
    "number": mpmath.mpf,
    "exp": mpmath.exp,
    "ln": mpmath.log,
    "Phi": mpmath.ncdf,
    "G": lambda shape, x: mpmath.gammainc(shape, 0, x, regularized=True),
}
_UNIT = r"\\ \\text\{([^{}]*)\}"


def value_of(tex):
    """The number that one side of an equation comes to, or None if it has a symbol in it."""
    text = re.sub(_UNIT, lambda unit: rf" \cdot {_SIZES[unit[1]]}", tex)
    text = re.sub(r"\\allowbreak|\\left|\\right|\{\}", "", text).replace(r";\ ", ",").replace(r"\cdot", "*")
    text = re.sub(r"\\(exp|ln|Phi)\b", r"\1", text)
    while "{" in text:
        before, text = text, re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
        text = re.sub(r"\^\{([^{}]*)\}", r"^(\1)", text)
        if text == before:
            return None
    if re.search(r"[^\d\s.,+\-*/^()]", re.sub(r"exp|ln|Phi|G|(?<=\d)e", "", text)):
        return None
    text = re.sub(r"\d[\d.]*(e-?\d+)?", r"number('\g<0>')", re.sub(r"\)\s*\(", ")*(", text)).replace("^", "**")
    with mpmath.workdps(60):
        return eval(text.strip(), {"__builtins__": {}}, _FUNCTIONS)


def check_line(line):
    """Asserts that all sides with only numbers agree, and says whether there were two to compare.

    Numbers with no unit give a result in the first unit that follows. One near 1 must also agree in 1 minus it.
    """
    sides = [side.strip() for side in line.split(r"\allowbreak =")]
    unit = next((found[1] for side in sides if (found := re.search(_UNIT + "$", side))), None)
    values = [
        value * (_SIZES[unit] if unit and not re.search(_UNIT, side) else 1)
        for side in sides
        if (value := value_of(side)) is not None
    ]
    with mpmath.workdps(60):
        for each in values[1:]:
            assert mpmath.almosteq(each, values[0], 2e-5, 0), line
            if 0.999 < each < 1:
                assert mpmath.almosteq(1 - each, 1 - values[0], 1e-3, 0), line
    return len(values) > 1
