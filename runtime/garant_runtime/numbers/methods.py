"""The ways in which a number can be found. Each result names those that it rests on."""

from enum import StrEnum


class Method(StrEnum):
    """The values are part of the JSON output."""

    CLOSED_FORM = "closed form"
    DIAGRAM = "decision diagram"
    CALENDAR = "average over the calendar"
    MARKOV_CHAIN = "Markov chain"
    STATE_SEARCH = "state search"
    ROUTE_SEARCH = "route search"
    NARROWER_NETWORKS = "narrower networks"
    SAMPLING = "rare-event sampling"
    SIMULATION = "event simulation"
    TIMER_BOUNDS = "bounds on timers"
    DRAWS = "sampling of the unknowns"
    QUADRATURE = "numerical integration"
    NUMERICAL_SEARCH = "numerical search"
    OPTIMAL_ROUTING = "optimal routing"
    LINEAR_PROGRAM = "linear program"
    ECMP_ROUTING = "ECMP routing"
    IGP_ROUTING = "IGP routing"
    FAILURE_SWEEP = "failure sweep"
    FORECAST = "forecast"
