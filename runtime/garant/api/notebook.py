"""Results, checks, models and errors as HTML for a notebook. `_tag` escapes every text that is not already `Markup`."""

from collections.abc import Iterable, Sequence

from markupsafe import Markup, escape

from garant.api.frames import gap_notes
from garant.core.notation import Notation
from garant.core.plaintext import printable
from garant.core.repeats import repeats
from garant.core.results import Clause, Result
from garant.core.table_text import written_column
from garant.core.tables import Column, is_single, table_of
from garant.output.terminal import render_diagnostic, without_colour
from garant.output.text import clause_details, tally
from garant_compiler import ir
from garant_dsl.diagnostics import Diagnostic, counted

MOST_ROWS, _MOST_COLUMNS, _MOST_DIAGNOSTICS = 60, 20, 20
_ACCURACY = {"exact": "", "bounded": "guaranteed bounds", "sampled": "99 % interval"}
# Backgrounds and borders only, so that the text keeps the colour of a light or a dark theme.
_COLOURS = {"pass": "#1a7f37", "fail": "#cf222e", "inconclusive": "#9a6700", "error": "#cf222e", "warning": "#bf8700"}
_CELL = "padding:.25em .7em;vertical-align:top;border-bottom:1px solid #8884;text-align:"
_FAINT = "opacity:.75;margin:.2em 0"


def _tag(name: str, *parts: str, style: str = "") -> Markup:
    inner = Markup().join(each if isinstance(each, Markup) else escape(printable(each)) for each in parts)
    return Markup(f'<{name} style="{style}">{{}}</{name}>' if style else f"<{name}>{{}}</{name}>").format(inner)


def _page(*parts: Markup) -> str:
    """The whole output. Its classes keep MathJax from reading a text between dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{"".join(parts)}</div>'


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], is_numeric: Sequence[bool] = ()) -> Markup:
    def line(name: str, cells: Sequence[str]) -> Markup:
        sides = ["right;white-space:nowrap" if each else "left" for each in is_numeric] or ["left"] * len(cells)
        return _tag("tr", *(_tag(name, cell, style=_CELL + side) for cell, side in zip(cells, sides, strict=True)))

    head, body = _tag("thead", line("th", headings)), _tag("tbody", *(line("td", row) for row in rows))
    return _tag("table", head, body, style="border-collapse:collapse;margin:.3em 0;table-layout:auto")


def _notes(texts: Iterable[str]) -> Markup:
    return Markup().join(_tag("div", text, style=_FAINT) for text in texts if text)


def _badge(verdict: str) -> Markup:
    style = f"background:{_COLOURS[verdict]};color:#fff;font-weight:600;padding:.05em .45em;border-radius:.3em"
    return _tag("span", verdict.upper(), style=style)


def result_html(result: Result) -> str:
    """A value on one line, or the first rows and columns of a table."""
    notation, name, accuracy = Notation(digits=7), _tag("code", result.expression), _ACCURACY[result.certainty]
    if is_single(result):
        line = _tag("div", name, " = ", _tag("strong", notation.result(result)), f" ({accuracy})" * bool(accuracy))
        return _page(line, _notes(result.remarks))
    table = table_of(result)
    shown = [Column(each.name, each.unit, each.cells[:MOST_ROWS]) for each in table.columns[:_MOST_COLUMNS]]
    if table.form == "values":  # each value is written with its own unit
        shown = shown[:2]
    headings, cells, is_numeric = zip(*(written_column(each, notation) for each in shown), strict=True)
    rows, width = table.row_count + table.unlisted, len(table.columns)
    notes = [
        f"The first {len(cells[0]):,} of {rows:,} rows." * (len(cells[0]) < rows),
        f"The first {_MOST_COLUMNS} of {width:,} columns." * (width > _MOST_COLUMNS),
        f"A range gives the {accuracy}." * bool(accuracy),
        "No rows." * (not rows),
    ]
    grid = _table(headings, zip(*cells, strict=True), is_numeric)
    return _page(_tag("div", name), grid, _notes([*notes, *gap_notes(result), *result.remarks[:MOST_ROWS]]))


def clauses_html(clauses: Sequence[Clause], verdict: str | None = None) -> str:
    """A row for each clause, under the verdict on them all. Of a long loop of clauses it shows the worst few."""
    rows: list[Sequence[str]] = []
    for repeat in repeats(clauses):
        if repeat.is_long:
            rows.append(
                [
                    _badge(repeat.clauses[0].verdict),
                    repeat.label,
                    f"{tally(repeat.clauses)}; the worst {len(repeat.worst)} are:",
                ]
            )
        for clause in repeat.worst if repeat.is_long else repeat.clauses:
            details = Markup().join(_tag("div", line, style="white-space:pre-wrap") for line in clause_details(clause))
            name = _tag("div", clause.name, style="margin-left:1.5em" * repeat.is_long)
            rows.append([_badge(clause.verdict), name, details])
    summary = [_tag("div", _badge(verdict), f" {tally(clauses)}")] if verdict else []
    return _page(*summary, _table(["Verdict", "Clause", "Details"], rows))


def _diagnostics(diagnostics: Sequence[Diagnostic]) -> Markup:
    def block(each: Diagnostic) -> Markup:
        style = f"border-left:3px solid {_COLOURS[each.severity]};padding-left:.7em;margin:.5em 0;white-space:pre-wrap"
        return _tag("pre", escape(without_colour(render_diagnostic(each))), style=style)

    more = len(diagnostics) - _MOST_DIAGNOSTICS
    return Markup().join(map(block, diagnostics[:_MOST_DIAGNOSTICS])) + _notes([f"And {more:,} more."] * (more > 0))


def diagnostics_html(diagnostics: Sequence[Diagnostic]) -> str:
    """Errors or warnings, each with its source line."""
    return _page(_diagnostics(diagnostics))


def contents_of(model: ir.Model) -> list[tuple[str, str]]:
    """What a model holds, as pairs of a sort and its names."""
    found = [
        (f"topology {each.name}", f"{counted(len(each.nodes), 'node')}, {counted(len(each.links), 'link')}")
        for each in model.topologies
    ]
    names: dict[str, dict[str, None]] = {}
    for subject in model.subjects:
        if subject.keyword != "topology":
            names.setdefault(subject.keyword, {})[subject.declared] = None
    names["file"] = {each.name + " (from memory)" * each.from_memory: None for each in model.files}
    for sort, own in names.items():
        if own:
            found.append((sort, ", ".join(list(own)[:20]) + f" and {len(own) - 20:,} more" * (len(own) > 20)))
    return [*found, ("require", counted(len(model.requirements), "clause"))]


def model_html(model: ir.Model, warnings: Sequence[Diagnostic]) -> str:
    """What a model holds, and its warnings. It computes nothing."""
    title = _tag("div", _tag("strong", model.title))
    return _page(title, _notes([model.about]), _table(["Declares", ""], contents_of(model)), _diagnostics(warnings))
