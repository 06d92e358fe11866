"""The records of the section that works each structure out by formulas. Times are in hours, and rates per hour."""

from decimal import Decimal
from typing import Literal, NamedTuple

from garant_runtime.numbers.methods import Method

# Why something has no short formula.
Reason = Literal[
    "network",
    "traffic",
    "standby",
    "coverage",
    "spares",
    "crews",
    "holdup",
    "calendar",
    "shared",
    "negation",
    "law",
    "repair",
    "curve",
    "long",
    "certain",
    "unconfirmed",
]
# A `pivot` is taken in two cases, by the state of one member. `solved` has no formula, and `rest` ends a long list.
Sort = Literal["item", "own", "common", "series", "parallel", "vote", "pivot", "overhead", "solved", "rest"]
ELLIPSIS = r"\ldots"  # the symbol of the terms of a sum that are too small to print


class Number(NamedTuple):
    """A symbol and its value. `shown` follows from the numbers printed before it, and `exact` was never rounded."""

    symbol: str  # in TeX
    block: int | None  # that it belongs to, which becomes its index
    shown: Decimal
    exact: Decimal
    unit: str = ""
    bounds: tuple[Decimal, Decimal] | None = None  # printed in place of `shown`, for a result that is the solvers' own


class Operation(NamedTuple):
    """`decay` is exp(−x), and `choose` a binomial coefficient."""

    operator: Literal["+", "-", "*", "/", "^", "decay", "ln", "choose"]
    operands: tuple["Term", ...]


Term = int | Number | Operation


class Equation(NamedTuple):
    """A number, and the formula that gives it. Data have none."""

    result: Number
    term: Term | None = None


class Name(NamedTuple):
    """A block is the named thing itself, or its `remainder` without shared parts; or that thing was `shared` in it."""

    text: str
    role: Literal["itself", "remainder", "shared"] = "itself"


class Block(NamedTuple):
    """An item or a structure, with those of its equations that no earlier part of the section has."""

    key: int  # equal blocks have the same
    sort: Sort
    equations: tuple[Equation, ...]
    names: tuple[Name, ...] = ()
    kind: str = ""  # of an item
    need: int = 0
    size: int = 0  # the number of members
    pivot: int | None = None  # the key of the member whose two states are the cases
    reason: Reason | None = None
    methods: frozenset[Method] = frozenset()  # that solved it, if it has no formula


class Figure(NamedTuple):
    """The last step, to an indicator that is asked for."""

    indicator: str  # its name in the language
    equation: Equation
    has_repair: bool = True  # false under `repair: false`


class Working(NamedTuple):
    """The way to those figures of a subject that hold under the same conditions.

    With a `reason` there are no blocks: the figures follow from `found`, which `methods` gave.
    """

    figures: tuple[Figure, ...]
    blocks: tuple[Block, ...] = ()  # each after its members
    earlier: tuple[Block, ...] = ()  # the members that were worked before
    time: float | None = None
    reason: Reason | None = None
    methods: frozenset[Method] = frozenset()
    found: tuple[Number, ...] = ()
    split: Equation | None = None  # the unavailability of a `carried`, as the sum of its parts


class WorkedSubject(NamedTuple):
    name: str
    clauses: tuple[int, ...]  # the positions in the check of those that it decides
    workings: tuple[Working, ...]
    counts_planned_work: bool


class Structures(NamedTuple):
    subjects: tuple[WorkedSubject, ...] = ()
    subjects_left_out: int = 0
    equipment: tuple[Working, ...] = ()  # of nodes and links, unless a subject has it
    equipment_kinds: tuple[int, int] = (0, 0)  # how many are worked, and how many there are
