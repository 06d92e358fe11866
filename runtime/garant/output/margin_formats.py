"""Writes what `margin` found, in the format that was asked for."""

from collections.abc import Sequence

from garant.core.plaintext import printable
from garant.explore.margin import Margins
from garant.output.margin_text import margin_lines
from garant.output.terminal import print_diagnostics
from garant.output.text import print_text
from garant_dsl.diagnostics import Diagnostic


def write_margins(output_format: str, found: Margins, diagnostics: Sequence[Diagnostic]) -> None:
    if output_format == "json":
        from garant.output.json_documents.margin import margin_json

        print(margin_json(found, diagnostics))
        return
    print_diagnostics(diagnostics)
    print_text(map(printable, margin_lines(found)) if found.tried else [], diagnostics)
