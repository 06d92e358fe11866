"""The words for a part of a clause, which the first screen, the working and the conclusions share."""

from collections.abc import Iterator, Sequence

from garant.core.factors import Factor
from garant.core.notation import Notation
from garant.core.parts import Extreme, Part, count_of_parts, reason_fields
from garant.report.document import Inline, Span, code, joined
from garant.report.sections.clauses import SIGNS
from garant.report.sections.wording import Wording
from garant_runtime.numbers.remarks import Remark


def times(words: Wording, factor: Factor) -> str:
    """A factor as `63 times`, or as `at least 63 times`."""
    number, is_bound = factor.written(words.notation)
    text = f"{number}\u00a0{words.notation.word('times', number)}"
    # Some languages put a preposition before the number.
    return words.t("at least {times}", times=text) if is_bound else words.t("{times}", times=text)


def _noun(words: Wording, factor: Factor) -> str:
    t = words.t
    if factor.of_complement:
        nouns = {"availability": t("the unavailability"), "reliability": t("the chance of a failure")}
        return nouns.get(factor.indicator, t("what the value lacks of 100 %"))
    return {
        "unavailability": t("the unavailability"),
        "downtime": t("the downtime"),
        "mtbf": t("the mean time between failures"),
        "mttr": t("the mean time to restore"),
        "mttf": t("the mean time to failure"),
        "delay": t("the delay"),
        "max_utilisation": t("the utilisation"),
        "worst_utilisation": t("the utilisation"),
    }.get(factor.indicator, t("the value"))


def miss(words: Wording, factor: Factor) -> str:
    t, (number, is_bound) = words.t, factor.written(words.notation)
    fields = {
        "factor": t("at least {number}", number=number) if is_bound else number,
        "what": _noun(words, factor),
        "times": times(words, factor),
    }
    if factor.is_above:
        return t("It misses by a factor of {factor}: {what} is {times} what is allowed.", **fields)
    return t("It misses by a factor of {factor}: {what} would have to be {times} as large.", **fields)


def reason(words: Wording, remark: Remark) -> Inline:
    """A reason as a sentence."""
    text = words.t.translation(remark.text)
    fields = reason_fields(remark, words.notation)
    pieces = [each.format(**fields) for each in (text[0].upper() + text[1:] + ".").split("`")]
    return [code(each) if at % 2 else each for at, each in enumerate(pieces)]


def extreme_notes(words: Wording, extreme: Extreme) -> Iterator[str]:
    t = words.t
    if extreme.tied:
        yield t("Others with the same value: {count}.", count=extreme.tied)
    elif not extreme.is_sure:
        yield t("The bounds leave the order open.")
    if extreme.missing > 1:
        yield t("The limit is missed by {count} of the {total}.", count=extreme.missing, total=extreme.of)


def _extreme(words: Wording, text: str, extreme: Extreme) -> Inline:
    t, fields = words.t, {"count": extreme.of, "name": code(text or "…")}
    which = (
        t.rich("The least of {count} is {name}.", **fields)
        if extreme.is_least
        else t.rich("The greatest of {count} is {name}.", **fields)
    )
    return joined([which, *extreme_notes(words, extreme)], " ")


def in_brief(words: Wording, part: Part) -> Iterator[Inline]:
    """The sentences on a part that a reader needs first. One that is met and has figures of its own needs few."""
    if part.miss:
        yield miss(words, part.miss)
    for figure in part.figures:
        if figure.extreme and not figure.depth:
            yield _extreme(words, figure.text, figure.extreme)
            yield from (reason(words, each) for each in figure.reasons if part.verdict != "pass")
    if part.verdict != "pass" or not part.comparison:
        yield from (reason(words, each) for each in part.reasons)


def parts_left_out(words: Wording, shown: int, parts: Sequence[Part]) -> list[Span]:
    if shown >= (total := count_of_parts(parts)):
        return []
    return [Span("note", words.t("{shown} of its {total} parts are listed here.", shown=shown, total=total))]


def title_of(words: Wording, part: Part) -> Inline:
    """A part's number and its condition."""
    number = words.t("Part {number}", number=".".join(map(str, part.number)))
    return [Span("note", f"{number}:"), " ", code(part.text)]


def state_of(words: Wording, part: Part) -> Inline:
    """A part has no badge, so that the only verdicts in a table are those of clauses."""
    t = words.t
    states = {"pass": t("holds"), "fail": t("does not hold"), "inconclusive": t("undecided")}
    return Span("note", states.get(part.verdict or "", t("not needed")))


def required_and_computed(words: Wording, part: Part, notation: Notation) -> tuple[str, str]:
    t = words.t
    if part.comparison:
        left, right = notation.sides(part.comparison)
        return f"{SIGNS[part.comparison.operator]}\u00a0{right}", left
    truth = {"pass": t("true"), "fail": t("false")}.get(part.verdict or "", "—")
    if part.operator in ("and", "or"):
        required = t("all parts") if part.operator == "and" else t("any one part")
        return required, t("{met} of {count}", met=part.met, count=part.size)
    if part.operator == "not":
        return t("its part must not hold"), {"pass": t("does not hold"), "fail": t("holds")}.get(
            part.verdict or "", "—"
        )
    if part.operator == "if":
        return t("part 2 if part 1 holds, else part 3"), truth
    return ("—", "—") if truth == "—" else (t("true"), truth)
