"""What the commands that explore have in common."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from garant.commands.common import compiling, resources_of
from garant.explore.explorer import Explorer
from garant.explore.variables import Choice, Variable
from garant.output.formats import diagnostic_json
from garant_dsl.diagnostics import Diagnostic


def open_explorer(options: Namespace, expressions: Sequence[str], judged: bool) -> Explorer:
    with compiling():
        return Explorer(Path(options.spec), dict(options.set), expressions, judged, resources_of(options))


def document(diagnostics: Sequence[Diagnostic], **own: Any) -> dict[str, Any]:
    return {"results": [], "requirements": [], "diagnostics": list(map(diagnostic_json, diagnostics)), **own}


def variables_json(variables: Sequence[Variable]) -> list[dict[str, Any]]:
    return [{"name": each.name, "unit": each.unit, "values": list(each.plain)} for each in variables]


def values_json(variables: Sequence[Variable], choice: Choice) -> dict[str, Any]:
    return {each.name: each.plain[at] for each, at in zip(variables, choice, strict=True)}
