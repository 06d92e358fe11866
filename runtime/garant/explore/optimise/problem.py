"""What `optimise` is asked: the objective, the `let`s that it varies and the lists that it chooses from."""

from collections.abc import Sequence

from garant.explore.optimise.grid import Grid
from garant.explore.optimise.selections import Element, Selection
from garant.explore.variables import Choice, Variable, settings_of
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl.diagnostics import error

_MOST_VALUES = 1000  # of one variable: each pair of them is compared


class Problem:
    """Tells what each choice of its `grid` means in the spec.

    Making one raises SpecError if the objective is not a number, or a variable has too many values.
    """

    def __init__(
        self, objective: ir.Figure, maximise: bool, variables: Sequence[Variable], selections: Sequence[Selection]
    ) -> None:
        self.objective, self.maximise = objective.label, maximise
        self.variables, self.selections = variables, selections
        if not isinstance(objective.shape, shapes.Numeric):
            found = shapes.describe_shape(objective.shape)
            message = f"`--{self.direction}` needs a number, but `{objective.span.brief}` is {found}"
            example = "net.connected.availability" if maximise else "net.cost"
            raise error("wrong-type", objective.span, message, f"such as `{example}`")
        for each in variables:
            if len(each.texts) > _MOST_VALUES:
                message = f"`{each.name}` has {len(each.texts):,} values, past the limit of {_MOST_VALUES:,}"
                raise error("limit", None, message, "take coarser steps, or use `garant margin`")
        self.is_probability = objective.shape.flavour == "probability"
        lists = [(len(each.elements), each.counts) for each in selections]
        self.grid = Grid([len(each.texts) for each in variables], lists)

    @property
    def direction(self) -> str:
        return "maximise" if self.maximise else "minimise"

    def chosen(self, choice: Choice) -> dict[str, list[Element]]:
        """The elements that a choice takes of each list."""
        return {
            each.name: [each.elements[at - quota.places.start] for at in quota.taken(choice)]
            for each, quota in zip(self.selections, self.grid.quotas, strict=True)
        }

    def settings(self, choice: Choice) -> dict[str, str]:
        """A choice as the `--set` options that give it."""
        chosen = self.chosen(choice)
        lists = {each.name: each.text(chosen[each.name]) for each in self.selections}
        return settings_of(self.variables, choice[: len(self.variables)]) | lists

    def value_text(self, place: int, value: int) -> str:
        """The value in one place of a choice, for people."""
        if place < len(self.variables):
            return f"{self.variables[place].name}={self.variables[place].shown[value]}"
        name, element = [(each.name, one) for each in self.selections for one in each.elements][
            place - len(self.variables)
        ]
        return f"{element.name} {'in' if value else 'not in'} {name}"

    def changes(self, choice: Choice, usual: Choice | None) -> list[str]:
        """How a choice differs from the usual one, for people. Without one, it is all of the choice."""
        places = range(len(self.variables))
        found = [self.value_text(at, choice[at]) for at in places if not usual or usual[at] != choice[at]]
        for name, elements in self.chosen(choice).items():
            before = self.chosen(usual)[name] if usual else []
            added = ", ".join(each.name for each in elements if each not in before)
            dropped = ", ".join(each.name for each in before if each not in elements)
            if not usual:
                found.append(f"{name}: {added or 'none'}")
            elif added and dropped:
                found.append(f"{name}: {added} in place of {dropped}")
            elif added or dropped:
                found.append(f"{name}: with {added}" if added else f"{name}: without {dropped}")
        return found
