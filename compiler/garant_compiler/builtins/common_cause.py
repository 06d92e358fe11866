"""The option `common_cause`, which moves a share β of the members' failures to one item that takes them all down."""

from collections import Counter
from dataclasses import replace

from garant_compiler.evaluate.structures import KindTemplate, Structure
from garant_compiler.ir.parameters import Term
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


def with_common_cause(members: list[Structure], beta: Term, span: Span) -> tuple[list[Structure], KindTemplate]:
    """Returns the members with only their own failures, and the item for their common cause."""
    first = members[0]
    if not (
        isinstance(first, KindTemplate)
        and all(isinstance(each, KindTemplate) and each.kind == first.kind for each in members)
    ):
        hint = "write `n * kind`; for anything else, put a `part` for the common cause in `series` with them"
        raise error(
            "common-cause",
            span,
            "`common_cause` needs members that are all copies of one `component` or `channel`",
            hint,
        )
    kind = first.kind.shared(beta, is_common_cause=False)
    own: dict[Structure, Structure] = {
        each: replace(each, kinds=Counter(), kind=kind) for each in set(members) if isinstance(each, KindTemplate)
    }
    # It answers to the members' names, so that `given` holds it with them.
    names = tuple(name for name in first.names if all(name in each.names for each in own))
    common = first.kind.model_copy(update={"cost": 0.0}).shared(beta, is_common_cause=True)
    return [own[each] for each in members], KindTemplate(
        label="common cause", names=names, kind=common, item_name="common cause"
    )
