"""Gives each point its session, without compiling the spec again where only failure data differ.

A *parameter* is a varied `let` that reaches nothing but failure data. Points that agree in all other values form a
*group*. The first point of a group is compiled, and the others rebind its model, a batch at a time.
"""

import time
from collections import defaultdict, deque
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from typing import NamedTuple

from garant.explore.points import Question, Values
from garant.explore.variables import names_read_by
from garant_compiler import ir
from garant_compiler.compile import Compilation
from garant_compiler.ir import laws
from garant_compiler.resolve.resolver import resolve_spec
from garant_compiler.sources.files import Files
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.watchdog import within
from garant_runtime.session import DiagramCache, Session

_FAILURE_DATA = (*laws.FAILURE, *laws.REPAIR, *laws.STEADY, "lifetime", "repair_time")
_FEWEST_POINTS = 3  # fewer do not repay the search for parameters
_LARGEST_BATCH = 256
_LONGEST_BATCH = 2.0  # seconds; an interrupted batch gives no point at all


class Compiled(NamedTuple):
    """The spec and the question's expressions, compiled for one point."""

    compilation: Compilation
    figures: list[ir.Figure]
    model: ir.Model


class _Group:
    """The compiled first point of a group, and the batch of further points that has been solved ahead."""

    def __init__(self, key: Hashable, compiled: Compiled, session: Session) -> None:
        self.key, self.compiled, self._first = key, compiled, session
        self._batch: deque[tuple[Values, bool]] = deque()  # each with whether it could be bound
        self._sessions: Iterator[Session] = iter(())
        self._size, self._started, self._seconds = 1, time.monotonic(), 0.0  # of the latest batch

    @property
    def seconds_ahead(self) -> float:
        return self._seconds * len(self._batch) / self._size

    def session_for(self, values: Values, following: Iterable[Values], resources: Resources) -> Session | None:
        """None if these values need a compilation of their own. `following` are the group's next points."""
        if not self._batch or self._batch[0][0] is not values:
            self._solve_ahead([values, *islice(following, self._next_size(resources.budget) - 1)], resources)
        _, is_bound = self._batch.popleft()
        return next(self._sessions) if is_bound else None

    def _next_size(self, budget: Budget) -> int:
        seconds_each = max((time.monotonic() - self._started) / self._size, 1e-6)
        return max(1, min(int(min(_LONGEST_BATCH, budget.left / 10) / seconds_each), _LARGEST_BATCH))

    def _solve_ahead(self, points: list[Values], resources: Resources) -> None:
        self._size, self._started = len(points), time.monotonic()
        bindings = [self.compiled.compilation.binding(values) for values in points]
        self._batch = deque((values, binding is not None) for values, binding in zip(points, bindings, strict=True))
        self._sessions = self._first.rebound([each for each in bindings if each], resources)
        self._seconds = time.monotonic() - self._started


class PointSessions:
    """Opens a session for one point after another. It keeps the latest group, so give it points in `order`."""

    def __init__(self, question: Question, files: Files, diagrams: DiagramCache) -> None:
        self._question, self._files, self._diagrams = question, files, diagrams
        self.parameters: tuple[str, ...] | None = None  # None until they have been looked for
        self._probed: tuple[Values, Compiled] | None = None  # what the search for them has compiled
        self._group: _Group | None = None
        self._failures = 0  # in a row, to compile with the parameters
        self._pause = 0  # points to compile without them before the next try

    @property
    def seconds_ahead(self) -> float:
        """The time that has gone into points which have not been opened yet."""
        return self._group.seconds_ahead if self._group else 0.0

    def order(self, points: Sequence[Values], budget: Budget) -> list[int]:
        """The positions of the points, with each group's together. The first call with enough finds the parameters."""
        if self.parameters is None and len(points) >= _FEWEST_POINTS:
            with suppress(OutOfReach):
                self.parameters = within(budget, lambda: self._find_parameters(points))
        if not self.parameters:
            return list(range(len(points)))
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for at, values in enumerate(points):
            groups[self._key(values)].append(at)
        return [at for group in groups.values() for at in group]

    def open(self, values: Values, following: Iterable[Values], resources: Resources) -> tuple[Compiled, Session]:
        """A session for a point, which answers as one on a fresh compilation would. Ask it before opening the next.

        `following` are the points that will be opened next. Raises SpecError if the spec is invalid with these values,
        and OutOfReach if the budget ends before it is compiled.
        """
        key = self._key(values)
        if (group := self._group) and group.key == key:
            alike = takewhile(lambda each: self._key(each) == key, following)
            if session := group.session_for(values, alike, resources):
                return group.compiled, session
        elif self.parameters and (compiled := within(resources.budget, lambda: self._with_parameters(values))):
            session = Session(compiled.model, resources, self._diagrams)
            # A value that is no plain number may bring warnings of its own, which are not true of the group.
            self._group = _Group(key, compiled, session) if compiled.compilation.binding(values) else None
            return compiled, session
        compiled = within(resources.budget, lambda: self._compile(values))
        return compiled, Session(compiled.model, resources, self._diagrams)

    def _key(self, values: Values) -> Hashable:
        """What the points of a group have in common."""
        return tuple(each for each in values.items() if each[0] not in (self.parameters or ()))

    def _compile(self, values: Values, parameters: Collection[str] = ()) -> Compiled:
        question = self._question
        compilation = Compilation(question.source, {**question.settings, **values}, self._files, parameters)
        return Compiled(compilation, compilation.expressions(question.expressions), compilation.model)

    def _try(self, values: Values, parameters: Collection[str]) -> Compiled | None:
        """The error is never for the user: a compilation without parameters tells if the point itself is invalid."""
        try:
            return self._compile(values, parameters)
        except SpecError:
            return None

    def _with_parameters(self, values: Values) -> Compiled | None:
        """None if that fails. A failure costs a compilation, so each one doubles the wait for the next try."""
        probed, self._probed = self._probed, None
        if probed and probed[0] is values:
            return probed[1]
        if self._pause:
            self._pause -= 1
            return None
        compiled = self._try(values, self.parameters or ())
        self._pause, self._failures = (0, 0) if compiled else (2**self._failures - 1, self._failures + 1)
        return compiled

    def _find_parameters(self, points: Sequence[Values]) -> tuple[str, ...]:
        if not (names := self._names_in_failure_data(points[0])):
            return ()
        if compiled := self._try(points[0], names):
            self._probed = points[0], compiled
            return names
        # The first point may only be invalid, or have a rate of 0. The spec as written is known to be valid.
        middle = points[len(points) // 2]
        return tuple(name for name in names if self._try({name: middle[name]}, [name]))

    def _names_in_failure_data(self, varied: Collection[str]) -> tuple[str, ...]:
        """The varied names that failure data mention, also through other names. This needs no compilation."""
        declarations = resolve_spec(self._question.source, self._question.settings, self._files).declarations
        blocks = (each for each in declarations.values() if isinstance(each, syntax.Block))
        properties = (entry for block in blocks for entry in block.entries if isinstance(entry, syntax.Property))
        data = [each.value for each in properties if each.name.text in _FAILURE_DATA]
        found = names_read_by(data, {name: [each] for name, each in declarations.items() if name not in varied})
        return tuple(name for name in varied if name in found)
