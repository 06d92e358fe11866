"""Names one round of a loop by the values of its variables."""

from collections.abc import Mapping

from garant_compiler.evaluate.values import Items, Quantity, Value, as_text
from garant_compiler.places import Layout
from garant_compiler.structures import Structure
from garant_dsl.source import Span

_LONGEST = 80


def round_name(variables: Mapping[str, Value | None], span: Span) -> str:
    """Such as `l = A -- B`. A value with no short name is left out."""
    texts = {name: _text(value, span) for name, value in variables.items()}
    return ", ".join(f"{name} = {text}" for name, text in texts.items() if 0 < len(text) <= _LONGEST)


def _text(value: Value | None, span: Span) -> str:
    if isinstance(value, bool | str | Quantity):
        return as_text(value, span)
    if isinstance(value, Items) and value.size <= _LONGEST:
        parts = [_text(each, span) for each in value.elements]
        return f"[{', '.join(parts)}]" if all(parts) else ""
    return value.label if isinstance(value, Structure) else value.name if isinstance(value, Layout) else ""
