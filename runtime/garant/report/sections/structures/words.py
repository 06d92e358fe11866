"""What the symbols, the blocks and the figures are called, and why something has no formula."""

from collections.abc import Iterable
from typing import assert_never

from garant.core.labels import readable_label
from garant.report.data.structures import Block, Figure, Name, Reason
from garant.report.document import Definitions, Inline, code, joined, symbol
from garant.report.sections.verdicts.meanings import meanings as meanings_of_indicators
from garant.report.sections.wording import Wording
from garant_runtime.numbers.methods import Method

_MOST_NAMES, _MOST_ITEMS = 6, 2


def definitions(words: Wording, symbols: Iterable[str]) -> Definitions:
    t, indicators = words.t, meanings_of_indicators(words.t)
    meanings = {
        "U": t("Unavailability: the share of the time spent down, in the long run."),
        "u": t("The item's whole unavailability, before a common cause takes its share."),
        "U_d": t("The part of the unavailability in which some demand has no path at all."),
        "U_o": t(
            "The part in which every demand has a path, but the traffic does not fit. It is what the whole leaves. "
            "Where these are bounds, their ends need not add up."
        ),
        "A": t("The share of the time spent up, in the long run."),
        "D": t("Downtime: the mean time spent down in a year."),
        "f": t("Failure frequency: the mean number of failures in a unit of time, in the long run."),
        r"\lambda": t("Failure rate: the mean number of failures in an hour of being up."),
        r"\Lambda": t("The item's whole failure rate, before a common cause takes its share."),
        r"\mu": t("Repair rate: the mean number of repairs that end in an hour of being down."),
        r"\beta": t("The share of an item's failures that have a common cause, and take its copies down with it."),
        r"\mathrm{MTBF}": indicators["system.mtbf"],
        r"\mathrm{MTTR}": indicators["system.mttr"],
        r"\mathrm{MTTF}": indicators["system.mttf"],
        r"\mathrm{MDT}": t(
            "The mean time from a failure to the end of its repair. With the wait of hidden failures for the next "
            "test, it is averaged over the test cycle. A hidden failure waits for about half the time between tests."
        ),
        "T": t("The time from one test, or one start of planned work, to the next."),
        "d": t("How long the planned work lasts."),
        "t": t("The time that is asked about, from a start with all up."),
        "Q": t("Unreliability: the chance of a failure within the time t."),
        "R": t("Reliability: the chance of no failure within the time t."),
        "V": t("The chance of being down at the time t."),
        "A(t)": t("The chance of being up at the time t."),
        "K": t("Operational readiness: the chance of being up at a random moment, and not failing in the next t."),
        "t_p": t("Gamma-percent life: the time at which the reliability falls to p."),
        "p": t("The reliability that the life is asked for."),
        "b": t("The shape of a Weibull life. Above 1, the item wears out."),
        r"\eta": t("The scale of a Weibull life: the age by which 63.2 % of such items have failed."),
        "c": t("The overhead of a ZG group: all its channels, divided by the working ones."),
        "C_n^k": t("The number of ways to choose k of n."),
    }
    used = dict.fromkeys(each.rstrip("'") for each in symbols)
    return Definitions([(symbol(each), meanings[each]) for each in used if each in meanings])


def figure_title(words: Wording, figure: Figure, counts_planned_work: bool) -> str:
    t = words.t
    title = {
        "unavailability": t("Unavailability"),
        "availability": words.availability(counts_planned_work),
        "downtime": t("Downtime"),
        "failure_frequency": t("Failure frequency"),
        "mtbf": t("MTBF"),
        "mttr": t("MTTR"),
        "unreliability": t("Unreliability"),
        "reliability": t("Reliability"),
        "unavailability_at": t("The chance of being down at that time"),
        "availability_at": t("The chance of being up at that time"),
        "mttf": t("Mean time to the first failure"),
        "life": t("Gamma-percent life"),
        "readiness": t("Operational readiness"),
    }[figure.indicator]
    return title if figure.has_repair else t("{figure}, with no repair", figure=title)


def names_of(words: Wording, block: Block) -> Inline:
    """What a block stands for. An item that is named as its kind has no further name."""

    def named(name: Name) -> Inline:
        text = words.item(name.text)
        return t.rich("{name} without what is shared", name=text) if name.role == "remainder" else text

    t, most = words.t, _MOST_ITEMS if block.kind or block.reason else _MOST_NAMES
    names = [each for each in block.names if each.text != block.kind and each.role != "shared"]
    more = [" ", t("and {count} more", count=len(names) - most)] if len(names) > most else []
    parts: list[Inline] = [[joined([*map(named, names[:most])]), *more]] if names else []
    if shared := [each.text for each in block.names if each.role == "shared"]:
        parts.append(t.rich("shared, and so put in series with it: {names}", names=words.names(shared, most)))
    return joined(parts, "; ")


def what_it_is(words: Wording, block: Block, pivot: int | None = None) -> Inline:
    """`pivot` is the number of the block by whose state it is split into two cases."""
    t, kind = words.t, code(readable_label(block.kind))
    match block.sort:
        case "item":
            return kind
        case "own":
            return t.rich("{kind}, failing by itself", kind=kind)
        case "common":
            return t.rich("{kind}, failing by a common cause", kind=kind)
        case "series":
            return t("{count} in series", count=block.size)
        case "parallel":
            return t("{count} in parallel", count=block.size)
        case "vote" if pivot is None:
            return t("{need} of {count} needed", need=block.need, count=block.size)
        case "vote":
            return t(
                "{need} of {count} needed, in two cases: with block {number} up, and with it down",
                need=block.need,
                count=block.size,
                number=pivot,
            )
        case "pivot":
            return t("two cases, with the shared block {number} up, and with it down", number=pivot)
        case "overhead":
            return t("a channel with the overhead of its ZG group")
        case "solved":
            return t("taken as computed")
        case "rest":
            return t(
                "the other {count} members together, which are down least; their steps are left out", count=block.size
            )
        case _:
            assert_never(block.sort)


def why(words: Wording, reason: Reason, methods: frozenset[Method]) -> str:
    """Why no formula is given, and what gave the figures instead."""
    t = words.t
    reasons: dict[Reason, str] = {
        "network": t("the routes through the network do not reduce to independent blocks in series and in parallel"),
        "traffic": t("whether the traffic fits depends on the loads in each state of the network"),
        "standby": t("a spare waits, or takes over with a delay or a risk, so the members are not independent"),
        "coverage": t("a failure that is not covered takes the whole group down, so its members are not independent"),
        "spares": t("repairs draw on a stock of spare parts, so the members are not independent"),
        "crews": t("repairs wait for a free crew, so the members are not independent"),
        "holdup": t("a hold-up time bridges short outages, so their lengths matter as well as their share of the time"),
        "calendar": t("tests or planned work follow one calendar, so the members' means cannot be multiplied"),
        "shared": t("the members share too many items to be taken as independent"),
        "negation": t("the logic has a negation, so it is no series, parallel or vote"),
        "law": t("an item's law of failure or repair has no short one for this figure"),
        "repair": t("a repair may end before the redundancy is used up, so the order of events matters"),
        "curve": t("the figure is taken from the whole curve of reliability against time"),
        "long": t("the structure is too large to write out"),
        "certain": t("no failure or repair changes its state"),
        "unconfirmed": t("none could be confirmed against the computed result"),
    }
    found_by = words.methods(methods)
    return t("No formula is given, since {reason}. Method used: {method}.", reason=reasons[reason], method=found_by)
