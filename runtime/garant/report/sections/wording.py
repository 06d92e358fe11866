"""The phrases and number formats that several sections use."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from garant.core.columns import written_alike, written_results
from garant.core.notation import readable_unit
from garant.core.results import Result, remarks_of
from garant.figures.cause_names import with_causes_translated
from garant.report.data.answers import Answer, Partial, Refused
from garant.report.data.scope import names_of_held
from garant.report.document import BREAK, Block, Inline, Paragraph, Span, code, joined
from garant.report.languages.language import Language
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate, exact, exact_probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.remarks import Remark

T = TypeVar("T")

_MOST_REMARKS, _MOST_HELD = 10, 6


class Wording:
    """Puts values, names and refusals into the words of one language. It knows nothing of any spec.

    `t` translates a text. `notation` writes numbers, and `precise` does so with more digits.
    """

    def __init__(self, language: Language) -> None:
        self.t = language
        self.notation = language.notation
        self.precise = replace(self.notation, digits=7)

    def cell(self, answer: Answer | None) -> str:
        """A value for a table, or a dash if there is none."""
        return self.notation.result(answer) if isinstance(answer, Result) else "—"

    def column(self, answers: Sequence[Answer | None]) -> list[str]:
        """The cells of one column of a table, all in the same unit. A dash stands for a missing value."""
        return written_results([each if isinstance(each, Result) else None for each in answers], self.notation, "—")

    def amounts(
        self,
        numbers: Iterable[Estimate | float | None],
        shape: shapes.Numeric = shapes.NUMBER,
        digits: int | None = None,
        unit: Unit | None = None,
    ) -> list[str]:
        """As `column`, for estimates or exact numbers in base units."""
        listed = list(numbers)
        known = [(_estimate(each, shape), shape) for each in listed if each is not None]
        texts = iter(written_alike(known, self.notation, digits, unit))
        return ["—" if each is None else next(texts) for each in listed]

    def span(self, low: float, high: float, shape: shapes.Numeric = shapes.NUMBER, digits: int | None = None) -> str:
        """From one exact number to another, as `2 … 30 km`. Equal ends are written once."""
        if low == high:
            return self.amounts([low], shape, digits)[0]
        unit = readable_unit(low if shape.flavour == "probability" or high > 1e300 else high, shape)
        return self.notation.span(low, high, unit, digits or (7 if shape.flavour == "probability" else None))

    def left_out(self, shown: int, total: int) -> str:
        """The note under a table that keeps only its worst rows. It is empty if the table is whole."""
        if shown >= total:
            return ""
        return self.t("The table is cut: it shows the worst {shown} of {total} rows.", shown=shown, total=total)

    def plots_left_out(self, shown: int, total: int) -> list[Block]:
        """A paragraph, if there is no room for all the plots of a section."""
        text = self.t(
            "Of {total} such plots, the {shown} whose clauses have the least margin are shown.",
            shown=shown,
            total=total,
        )
        return [Paragraph(text)] if shown < total else []

    def amount(self, number: float, shape: shapes.Numeric = shapes.NUMBER) -> str:
        """An exact number in base units, in the unit that reads best."""
        return self.notation.quantity(_estimate(number, shape), shape)

    def percent(self, share: float) -> str:
        """A share to three digits. One that is visibly short of the whole is not rounded up to 100 %."""
        if share != share:
            return "—"
        return self.notation.number(100 * share if share > 0.9999 + 99e-6 or share < 0.999 else 99.9, 3) + "\u00a0%"

    def percent_within(self, share: Estimate) -> str:
        """A share, or its bounds where they differ in the digits shown."""
        if not share.high - share.low > 1e-3 * abs(share.value):
            return self.percent(share.value)
        return self.notation.quantity(share, shapes.NUMBER, 3, units.unit("%"))

    def times(self, factor: float) -> str:
        """A ratio, as `1.9 times`. The word changes with the number in some languages."""
        number = self.notation.number(factor, 3)
        return f"{number}\u00a0{self.notation.word('times', number)}"

    def item(self, path: str) -> Inline:
        """An item's path as code. The step that the compiler adds for a common cause is translated."""
        return code(with_causes_translated(path, self.t))

    def names(self, names: Iterable[str], most: int = 40) -> Inline:
        """The first few names as code, and how many more there are."""
        listed = list(names)
        rest = [Span("note", self.t("and {count} more", count=len(listed) - most))] if len(listed) > most else []
        return joined([*map(self.item, listed[:most]), *rest])

    def items(self, paths: Iterable[str], joint: Inline = " + ") -> Inline:
        """Items that fail together, as `a + b`."""
        return joined([self.item(path) for path in paths], joint)

    def under_condition(self, subject: Inline, model: ir.Model, held: ir.Held) -> Inline:
        """A title, followed by what a traffic's `given` holds, if anything."""
        down, up = (self.names(names_of_held(model, gates), _MOST_HELD) for gates in held)
        conditions = [self.t.rich("held down: {names}", names=down)] if down else []
        conditions += [self.t.rich("held up: {names}", names=up)] if up else []
        return [subject, " (", joined(conditions, "; "), ")"] if conditions else subject

    def availability(self, counts_planned_work: bool) -> str:
        """The heading of a column of availabilities."""
        return self.t("Technical utilisation") if counts_planned_work else self.t("Availability")

    def certainty(self, result: Result | Estimate) -> str:
        t = self.t
        texts = {"exact": t("exact"), "bounded": t("guaranteed bounds"), "sampled": t("99 % confidence interval")}
        return texts[result.certainty]

    def methods(self, methods: Iterable[Method]) -> str:
        """The names of the methods that gave a value."""
        return ", ".join(self.t(each.value) for each in sorted(methods)) or self.t("arithmetic")

    def remarks(self, result: Result) -> list[Inline]:
        """The solvers' remarks on a value, each as a sentence."""
        return self.remark_notes(remarks_of(result.outcome))

    def remark_notes(self, remarks: Sequence[Remark]) -> list[Inline]:
        """Of too many, the warnings are kept first."""
        if len(remarks) <= _MOST_REMARKS:
            return list(map(self._remark, remarks))
        kept = sorted(remarks, key=lambda each: not each.warning)[:_MOST_REMARKS]
        return [*map(self._remark, kept), Span("note", self.t("and {count} more", count=len(remarks) - len(kept)))]

    def _remark(self, remark: Remark) -> Inline:
        """Backticks in its text mark code."""
        numbers = {
            name: str(value).replace(".", self.notation.point)
            for name, value in remark.fields
            if name in ("gain", "level", "share", "load")
        }
        fields = {name: self.notation.text(each) if isinstance(each, str) else each for name, each in remark.fields}
        pieces = [each.format(**fields | numbers) for each in self.t.translation(remark.text).split("`")]
        pieces[0] = pieces[0][:1].upper() + pieces[0][1:]
        pieces[-1] += "."
        return [code(each) if at % 2 else _note(each) for at, each in enumerate(pieces)]

    def why(self, refused: Refused) -> Inline:
        """The note that stands in place of a value."""
        message, hint = (self.t.rich(text, **dict(refused.fields)) for text in (refused.message, refused.hint))
        return self.t.rich("Not computed: {reason} ({hint}).", reason=message, hint=hint)

    def as_far_as_found(self, partial: Partial[T], lay_out: Callable[[T], Iterable[Block]]) -> list[Block]:
        """The blocks for what a calculation found, and then a note if it was refused."""
        blocks = [] if partial.found is None else list(lay_out(partial.found))
        return [*blocks, Paragraph(self.why(partial.refused))] if partial.refused else blocks


def _estimate(number: Estimate | float, shape: shapes.Numeric) -> Estimate:
    if isinstance(number, Estimate):
        return number
    return exact_probability(number, 1 - number) if shape.flavour == "probability" else exact(number)


def _note(text: str) -> Inline:
    """Spaces at its ends stay outside it, since Markdown would drop them."""
    return [" " * text.startswith(" "), Span("note", text.strip(" ")), " " * text.endswith(" ")]


def as_note(content: Inline) -> Inline:
    """Its plain text as a note, with its code left as it is."""
    if isinstance(content, str):
        return _note(content) if content.strip() else content
    return content if isinstance(content, Span) else [as_note(each) for each in content]


def calendar_shape(period: float) -> shapes.Numeric:
    """Shows a period in years or days if it is a whole number of them, as contracts and test plans do."""
    whole = (unit for unit in map(units.unit, ("year", "day")) if period > 48 and period % unit.scale == 0)
    return replace(shapes.TIME, shown=next(whole, None))


def sentence(phrase: str) -> str:
    return f"{phrase[0].upper()}{phrase[1:]}."


def described(name: str, about: str) -> Inline:
    """A name as code, with its `##` comment under it."""
    return [code(name), BREAK, Span("note", about)] if about else code(name)
