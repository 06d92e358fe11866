"""Writes what `optimise` found, in the format that was asked for."""

import shlex
from collections.abc import Iterator

from garant.core.notation import Notation
from garant.core.plaintext import printable
from garant.explore.optimise.problem import Problem
from garant.explore.optimise.tradeoff import frontier, has_margins
from garant.explore.points import Point
from garant.output.optimum import Optimum, Winner
from garant.output.sweep_tables import result_texts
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
    """Writes the winner with its verdicts, what is proved, and a table of some other choices."""
    if winner := found.winner:
        yield from result_lines([winner.objective])
        yield from (printable(shlex.join(winner.options)), "")
        yield from _chosen_lines(found.problem, winner)
        if winner.requirements:
            yield from (*clause_lines(winner.requirements), "")
    yield printable(found.proof.summary)
    yield from (printable(f"  - {line}") for line in found.proof.assumptions)
    yield from _other_choices(found)


def _chosen_lines(problem: Problem, winner: Winner) -> Iterator[str]:
    """Names the elements that are taken of each list, and gives the line that puts them in the spec."""
    chosen = problem.chosen(winner.choice)
    for each in problem.selections:
        taken, files = chosen[each.name], {element.file for element in each.elements}
        source = f" from {file}" if len(files) == 1 and (file := files.pop()) else ""
        yield printable(f"{each.name}: {len(taken)} of {len(each.elements)}{source}" + ":" * bool(taken))
        names = [f"{one.file}, {one.name}" if one.file and not source else one.name for one in taken]
        yield from (
            "  " + line for line in aligned([[name, one.about] for name, one in zip(names, taken, strict=True)])
        )
        yield from (printable(f"In the spec: let {each.name} = {winner.settings[each.name]}"), "")


def _other_choices(found: Optimum) -> Iterator[str]:
    """Sets the objective against the tightest margin, or lists the next best choices if there is no requirement."""
    problem, trials, usual = found.problem, found.trials, found.winner and found.winner.choice
    with_margins = has_margins(trials)
    rows = [
        [problem.objective, *["verdict", "margin", "tightest clause"] * with_margins, "changes" if usual else "choice"]
    ]
    choices = list(frontier(trials))
    for choice, value in zip(choices, result_texts([trials.points[each].results[0] for each in choices]), strict=True):
        point = trials.points[choice]
        judged = [trials.verdict(choice), *_margin_cells(point)] * with_margins
        rows.append([value, *judged, ", ".join(problem.changes(choice, usual)) or "(chosen)"])
    if len(rows) > 1 + bool(usual):
        title = f"{problem.objective} against the tightest margin" if with_margins else "The next best"
        yield from ("", printable(f"{title}, among the choices computed:"), *aligned(rows))


def _margin_cells(point: Point) -> list[str]:
    """The tightest margin, and the name of its clause."""
    if not point.tightest:
        return ["-", "-"]
    margin = point.tightest.margin or 0
    return ["+" * (margin > 0) + f"{Notation(3).number(100 * margin)} %", point.tightest.name]
