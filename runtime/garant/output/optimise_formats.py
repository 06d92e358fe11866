"""Writes what `optimise` found, in the format that was asked for."""

import shlex
from collections.abc import Iterator

from garant.core.notation import Notation
from garant.core.plaintext import printable
from garant.explore.tradeoff import frontier
from garant.output.optimum import Optimum
from garant.output.sweep_tables import result_text
from garant.output.terminal import aligned, print_diagnostics
from garant.output.text import clause_lines, print_text, result_lines


def write_optimum(output_format: str, found: Optimum) -> None:
    if output_format == "json":
        from garant.output.json_documents.optimise import optimise_json

        print(optimise_json(found))
        return
    print_diagnostics(found.diagnostics)
    print_text(_text_lines(found), found.diagnostics)


def _text_lines(found: Optimum) -> Iterator[str]:
    """Writes the winner with its verdicts, what is proved, and a table of cost against margin."""
    variables, trials, winner, proof = found.variables, found.trials, found.winner, found.proof
    if winner:
        yield from result_lines([winner.cost])
        yield from (printable(shlex.join(winner.options)), "", *clause_lines(winner.check.requirements), "")
    yield printable(proof.summary)
    yield from (printable(f"  - {line}") for line in proof.assumptions)
    rows = [["cost", "verdict", "margin", "tightest clause", "changes" if winner else "choice"]]
    for choice in frontier(trials):
        point, usual = trials.points[choice], winner.choice if winner else [None] * len(choice)
        values = zip(variables, choice, usual, strict=True)
        changed = [f"{each.name}={each.shown[at]}" for each, at, chosen in values if at != chosen]
        clause, margin = (point.tightest.name, point.tightest.margin or 0) if point.tightest else ("-", None)
        shown = "-" if margin is None else "+" * (margin > 0) + f"{Notation(3).number(100 * margin)} %"
        rows.append([result_text(point.results[0]), point.verdict, shown, clause, ", ".join(changed) or "(chosen)"])
    if len(rows) > 1 + bool(winner):
        yield from ("", "Cost against the tightest margin, among the choices computed:", *aligned(rows))
