"""The section on uncertainty: the unknowns, the spread of each main result, and what to measure first."""

from collections.abc import Iterator, Sequence
from functools import partial

from garant.core.columns import notation_for
from garant.core.notation import readable_unit
from garant.figures.box_plot import BoxPlot, box_plot
from garant.report.data.report import ReportData
from garant.report.data.uncertainty import LEVELS, Driver, MainResult, ResultSpread
from garant.report.document import (
    BREAK,
    Block,
    Definitions,
    Inline,
    Paragraph,
    Picture,
    Section,
    Span,
    Table,
    code,
    joined,
)
from garant.report.sections.clauses import anchors, badge, listed_clauses
from garant.report.sections.uncertainty.chances import chance_note
from garant.report.sections.uncertainty.unknowns import unknowns_table
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate, exact_probability, is_loose

_STEP = 0.05  # a driver's share is known only to a few points in 100
_MOST_DRIVERS = 5
_DIGITS = range(3, 16)


def section(data: ReportData, words: Wording) -> Section:
    t, results = words.t, data.uncertainty.results
    blocks: list[Block] = [Paragraph(each) for each in what_to_measure(data, words)]
    if data.uncertainty.unknowns:
        blocks.append(Section("unknowns", t("The unknowns"), list(unknowns_table(data, words))))
    if results:
        parts = [_result(data, words, number, each) for number, each in enumerate(results, 1)]
        blocks.append(Section("spreads", t("The spread of the main results"), [*_key(data, words), *parts]))
    return Section("uncertainty", t("Uncertainty"), blocks)


def what_to_measure(data: ReportData, words: Wording) -> Iterator[Inline]:
    """Names the main driver of the result whose limit lies deepest in its spread."""
    found = [(each.spread.found, each) for each in data.uncertainty.results if each.spread.found]
    for spread, result in sorted(found, key=lambda pair: pair[0].clearance):
        if spread.drivers and (driver := spread.drivers[0]).share >= _STEP / 2:
            advice = words.t.rich(
                "Measure `{name}` first: it accounts for {share} of the spread in {clause}.",
                name=driver.name,
                share=_share(words, driver),
                clause=Span("strong", data.check.requirements[result.clauses[0]].name),
            )
            is_partial = any(each.spread.refused for each in data.uncertainty.results)
            caveat = words.t("Some spreads were not computed in full, and may point to another unknown.")
            yield [advice, " ", caveat] if is_partial else advice
            return


def _key(data: ReportData, words: Wording) -> list[Block]:
    """How to read the plots and their tables."""
    t, uncertainty = words.t, data.uncertainty
    spreads = [each.spread.found for each in uncertainty.results if each.spread.found]
    sentences = [
        t(
            "A result stays under its 95th percentile with a probability of 95 %, and so on. In each plot, the line "
            "runs from the 5th percentile to the 95th, the box from the 25th to the 75th, and the stroke in it is the "
            "median."
        )
    ]
    if uncertainty.is_selection:
        sentences.append(t("Only the results most in doubt are shown, and no more than three of a repeated clause."))
        shown = len({at for each in uncertainty.results for at in each.clauses})
        if shown < uncertainty.clause_count:
            counts = {"shown": shown, "total": uncertainty.clause_count}
            sentences.append(t("They cover {shown} of the {total} clauses that rest on unknowns.", **counts))
    entries = [(t("At the means"), t("The result with each unknown at its mean. An ordinary verdict rests on it."))]
    if any(each.drivers for each in spreads):
        meaning = t(
            "An unknown's share is the part of the spread that would go if it were known exactly. What unknowns "
            "cause only together is in no share."
        )
        entries.append(
            (
                t("Share of the spread"),
                " ".join([meaning, t("It is the first-order Sobol index, found from the ranks of the results.")]),
            )
        )
    return [Paragraph(joined(sentences, " ")), Definitions(entries)]


def _result(data: ReportData, words: Wording, number: int, result: MainResult) -> Section:
    clauses = [data.check.requirements[at] for at in result.clauses]
    anchor_of, listed = anchors(data.check), set(map(id, listed_clauses(data.check)))
    verdicts: list[Inline] = [
        [
            Span("link", clause.name, anchor_of[id(clause)]) if id(clause) in listed else clause.name,
            ": ",
            joined([badge(words, clause.verdict), *chance_note(words, clause)]),
        ]
        for clause in clauses
    ]
    blocks = words.as_far_as_found(result.spread, partial(_blocks, words, result.label))
    if not (result.spread.found and result.spread.found.percentiles):
        blocks.insert(0, Paragraph(code(result.label)))
    return Section(f"spread-{number}", clauses[0].name, [Paragraph(joined(verdicts, BREAK)), *blocks])


def _blocks(words: Wording, label: str, spread: ResultSpread) -> Iterator[Block]:
    t = words.t
    if not spread.percentiles:
        return
    unit = readable_unit(
        spread.limit.value if spread.limit and spread.limit.value else spread.at_means.value, spread.shape
    )
    name = {"itself": t("Value"), "downtime": t("Downtime"), "complement": t("1 − value")}[spread.shown_as]
    quantity = f"{name}, {words.notation.unit_name(unit, '')}" if unit.text else name
    if svg := _plot(words, spread, unit, quantity):
        yield Picture(svg, _caption(words, label, spread, unit))
    else:
        yield Paragraph(_caption(words, label, spread, unit))
    yield _table(words, spread, unit, quantity)
    notes = words.remark_notes(spread.remarks)
    if any(each.low < each.high for each in spread.percentiles):
        is_sampled = any(each.certainty == "sampled" for each in spread.percentiles)
        kind = t("99 % confidence interval") if is_sampled else t("guaranteed bounds")
        notes.insert(0, Span("note", t("Accuracy: {kind}.", kind=kind)))
    lines = [*_drivers(words, spread.drivers or ()), *notes]
    if lines:
        yield Paragraph(joined(lines, BREAK))


def _caption(words: Wording, label: str, spread: ResultSpread, unit: Unit) -> Inline:
    """The expression and, if it is shown by what it lacks of 1, its limit on both sides."""
    t = words.t
    if spread.shown_as != "downtime":
        return code(label if spread.shown_as == "itself" else f"1 - ({label})" if " " in label else f"1 - {label}")
    shown = t.rich("`{expression}`, as downtime.", expression=label)
    if not spread.limit or spread.limit.low < spread.limit.high:
        return shown
    availability = exact_probability(1 - spread.limit.value, spread.limit.value)
    limit = t(
        "The limit of {availability} is {downtime}.",
        availability=words.precise.quantity(availability, shapes.PROBABILITY, unit=units.unit("%")),
        downtime=words.notation.quantity(spread.limit, spread.shape, unit=unit),
    )
    return [shown, " ", limit]


def _plot(words: Wording, spread: ResultSpread, unit: Unit, quantity: str) -> str | None:
    """None if a number is infinite, or too roughly known to be given a place."""
    assert spread.percentiles
    numbers = [*spread.percentiles, spread.at_means, *([spread.limit] if spread.limit else [])]
    values = [each.value / float(unit.scale) for each in numbers if abs(each.value) < 1e250]
    reach = spread.percentiles[-1].value - spread.percentiles[0].value
    if len(values) < len(numbers) or any(
        is_loose(each, 1) and not each.high - each.low < reach / 4 for each in numbers
    ):
        return None
    *percentiles, at_means = values[: len(LEVELS) + 1]
    plot = BoxPlot(sorted(percentiles), at_means, values[-1] if spread.limit else None, spread.fails)
    return box_plot(plot, quantity, words.notation, words.t)


def _table(words: Wording, spread: ResultSpread, unit: Unit, quantity: str) -> Table:
    """It has the digits that tell the ends apart, and the value at the means from the limit, if the bounds allow."""
    t, percentiles = words.t, spread.percentiles
    assert percentiles

    notation = notation_for([*percentiles, spread.at_means, *filter(None, [spread.limit])], unit, words.notation)

    def written(number: Estimate, digits: int) -> str:
        return notation.quantity(number, spread.shape, digits, unit._replace(text=""))

    pairs = [(percentiles[0], percentiles[-1]), (spread.at_means, spread.limit)]
    apart = [(a, b) for a, b in pairs if b and abs(a.value - b.value) > 1e-12 * abs(a.value)]
    digits = next((each for each in _DIGITS if all(written(a, each) != written(b, each) for a, b in apart)), _DIGITS[0])
    names = [*map(words.percent, LEVELS), t("At the means")]
    rows = [[name, written(each, digits)] for name, each in zip(names, (*percentiles, spread.at_means), strict=True)]
    if spread.limit:
        sign = {"above": "≤\u00a0", "below": "≥\u00a0", None: ""}[spread.fails]
        rows.append([t("Required") if spread.fails else t("Limit"), sign + written(spread.limit, max(digits, 4))])
    return Table([t("Percentile"), quantity], rows, "lr")


def _share(words: Wording, driver: Driver) -> str:
    """Only a lone unknown has the whole spread. Any other share is rounded to what the draws support."""
    if driver.share == 1:
        return words.percent(1)
    if driver.share >= 1 - _STEP / 2:
        return words.t("over {share}", share=words.percent(1 - _STEP))
    return words.t("about {share}", share=words.percent(_STEP * round(driver.share / _STEP)))


def _drivers(words: Wording, drivers: Sequence[Driver]) -> Iterator[Inline]:
    t = words.t
    main = [each for each in drivers if each.share >= _STEP / 2]
    if main:
        shares: list[Inline] = [[code(each.name), f" ({_share(words, each)})"] for each in main[:_MOST_DRIVERS]]
        shares += [t("and {count} more", count=len(main) - len(shares))] if len(main) > len(shares) else []
        yield t.rich("The spread comes from {unknowns}.", unknowns=joined(shares))
    elif drivers:
        yield t("No one unknown accounts for much of the spread.")
