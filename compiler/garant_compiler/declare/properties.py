"""Reads the properties between a declaration's braces."""

from collections.abc import Mapping
from typing import Any

from garant_compiler.evaluate.arguments import by_name
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.expect import Reader
from garant_compiler.evaluate.faults import Faults
from garant_dsl import syntax
from garant_dsl.diagnostics import Diagnostic


class Properties:
    """Evaluates and checks a block's properties, each with its reader. Faults are collected until `finish`.

    A property whose reader is None is left to the caller, who finds it in `written`.
    """

    def __init__(
        self, context: Context, block: syntax.Block, readers: Mapping[str, Reader | None], scope: Scope
    ) -> None:
        self.owner = block.name
        self.faults = Faults()
        entries = [entry for entry in block.entries if isinstance(entry, syntax.Property)]
        self.written, faults = by_name(block.name.text, "property", entries, readers)
        self.faults.add(*faults)
        self._misspelt = bool(faults)
        self._names = {entry.name.text: entry.name.span for entry in entries}
        self.values: dict[str, Any] = {}
        for name, expression in self.written.items():
            if reader := readers[name]:
                with self.faults.caught():
                    self.values[name] = reader(context.evaluate(expression, scope), expression.span, f"`{name}`")

    def given(self, *names: str) -> list[str]:
        """Those of these names that the block gives, in its order."""
        return [name for name in self.written if name in names]

    def refuse(self, name: str | None, message: str, hint: str) -> None:
        """Records an error at a property or, with None, at the block's name."""
        span = self._names[name] if name else self.owner.span
        self.faults.add(Diagnostic("properties", message, hint, span))

    def refuse_missing(self, name: str | None, message: str, hint: str) -> None:
        """Records the error for a missing property, unless a misspelt one explains it."""
        if not self._misspelt:
            self.refuse(name, message, hint)

    def at_most_one(self, *names: str) -> None:
        if len(given := self.given(*names)) > 1:
            self.refuse(given[1], f"`{self.owner.text}` has both `{given[0]}` and `{given[1]}`", "keep one of them")

    def finish(self) -> dict[str, Any]:
        """Raises the faults found so far, or returns the values by name."""
        self.faults.raise_any()
        return self.values
