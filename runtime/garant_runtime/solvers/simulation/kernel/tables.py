"""A system as the arrays that the kernel reads.

Wires are numbered with the items first, then DOWN and UP, and then the gates, each after those that it reads.
"""

from typing import NamedTuple

from garant_runtime.numbers.arrays import Floats, Words

NONE = -1  # no item, slot, crew or stock

# The families of a time. BY_TEST is a repair that takes no time and no crew.
NEVER, BY_TEST, FIXED, EXPONENTIAL, UNIFORM, GAMMA, WEIBULL, LOGNORMAL = range(8)

# The columns of `Plant.items`. The last two are in ticks of the calendar, and EVERY is 0 for an item that has none.
LIFE_FAMILY, REPAIR_FAMILY, CREW, STOCK, EVERY, OFFSET = range(6)

# The columns of `Plant.item_figures`. A time has two parameters, A and B.
# RATE is for an exponential life alone. At AGE_LIMIT an item is made new, or fails if its life is fixed.
# STARTS_AGED is 1 if it starts a steady state with a random age. PUSH is the rate of pushed failures in its repair.
# STRETCH is the first of STRETCHES factors that make a forced repair long enough to matter.
RATE, LIFE_A, LIFE_B, AGE_LIMIT, STARTS_AGED, REPAIR_A, REPAIR_B, PUSH, HIDDEN, PLANNED, STRETCH = range(11)
STRETCHES = 4

# The sorts of gate. JUDGED is one whose verdicts come from outside the kernel: a traffic, or a limit on latency.
VOTE, NOT, NET, JUDGED, STANDBY, POOL, COVERAGE, HOLDUP = range(8)

# The columns of `Plant.wires`. A gate reads its members through the slots from FIRST to END. NEED is the number of
# vertices for a network, whose slots are its vertices and then its links. TIMER is the position of its clock.
SORT, NEED, FIRST, END, FIRST_READER, END_READER, TIMER, REVERTS, IS_MONOTONE, ALWAYS_RUNS = range(10)

# The columns of `Plant.wire_figures`. MISS is the chance of a failed switch, or of an uncovered failure.
DORMANCY, MISS, DELAY = range(3)

# The columns of `Plant.slots`. A vertex has 1 in END_A if it is a terminal. KEY is random, for hashing a state.
MEMBER, END_A, END_B, KEY = range(4)


class Plant(NamedTuple):
    """All that never changes in a run. The items whose failures are rare enough to be forced come first."""

    items: Words
    item_figures: Floats
    wires: Words
    wire_figures: Floats
    slots: Words
    readers: Words  # the gates that read each wire, from its FIRST_READER to its END_READER
    timed: Words  # the gates that have a clock
    crews: Words  # the size of each
    stocks: Words  # the spares in each when it is full
    resupply: Floats  # by stock
    root: int
    forced: int  # how many items have their failures forced
    forced_stocks: int  # how many stocks, from the first, serve only such items
    has_ages: bool
    tick: float  # in hours; 0 with no calendar
    period: int  # of the calendar, in ticks
    instant: float  # events this close together are at one instant
