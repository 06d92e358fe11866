"""Guaranteed bounds for as long as they can be narrowed, and then a simulation."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Generic, TypeVar

from garant_runtime.numbers.estimates import Estimate, Refiner, sampling_work
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown

T = TypeVar("T", Estimate, UpDown[Estimate])
_FARTHEST = 1e120  # no simulation reaches a longer time, or a chance below its inverse


def _numbers(found: Estimate | UpDown[Estimate]) -> list[Estimate]:
    return [found] if isinstance(found, Estimate) else list(found)


def _ranges(found: Estimate | UpDown[Estimate]) -> list[tuple[float, float]]:
    return [(each.low, each.high) for each in _numbers(found)]


def _narrower(guaranteed: Estimate, sampled: Estimate) -> Estimate:
    """What both say. Guaranteed bounds stand alone if the sample adds nothing to them, or has missed them."""
    low, high = max(guaranteed.low, sampled.low), min(guaranteed.high, sampled.high)
    if low > high or (low, high) == (guaranteed.low, guaranteed.high):
        return guaranteed
    value, methods = min(max(sampled.value, low), high), guaranteed.methods | sampled.methods
    return Estimate(value, low, high, "sampled", methods, remarks=guaranteed.remarks | sampled.remarks)


class ThenSampling(Generic[T]):
    """Both functions give their figures so far. `sampled` is first called once the guaranteed ones can do no more.

    Keep one for each question, and call `bounds` whenever it is asked.
    """

    def __init__(self, guaranteed: Callable[[], T], sampled: Callable[[], T]) -> None:
        self._guaranteed: Callable[[], T] = guaranteed
        self._sampled: Callable[[], T] = sampled
        self._samples: T | None = None
        self._spent: set[Refiner] = set()
        self._seen: list[tuple[float, float]] = []  # the guaranteed bounds, as `bounds` last gave them
        self.ends_soon = False

    def bounds(self) -> T:
        found = self._guaranteed()
        numbers = _numbers(found)
        working, self._seen = self._working(found), _ranges(found)
        self.ends_soon = bool(working) and all(each.ends_soon for each in working)
        if self._samples is not None:
            numbers = list(map(_narrower, numbers, _numbers(self._samples)))
        refiners = frozenset([self])
        numbers = [
            each if each.low == each.high else replace(each, refiners=refiners, complement=None) for each in numbers
        ]
        return numbers[0] if isinstance(found, Estimate) else UpDown(*numbers)

    @property
    def simulated_work(self) -> int:
        return 0 if self._samples is None else max(map(sampling_work, self._working(self._samples)), default=0)

    def _working(self, found: T) -> list[Refiner]:
        return [
            each
            for each in {one: None for number in _numbers(found) for one in number.refiners}
            if each not in self._spent
        ]

    def _step(self, found: T) -> bool:
        """One step of each refiner that can still take one. False if none could."""
        for refiner in self._working(found):
            if not refiner.improve():
                self._spent.add(refiner)
        return bool(self._working(found))

    def improve(self) -> bool:
        if self._samples is None:
            with suppress(OutOfReach):  # their memory is full; if it is the time, the simulator says so
                if self._step(self._guaranteed()):
                    return True
            self._spent.update(self._working(found := self._guaranteed()))
            seen, self._seen = self._seen, _ranges(found)
            if seen != self._seen:  # another question has narrowed them, perhaps by enough
                return True
            if all(low == high or low > _FARTHEST or high < 1 / _FARTHEST for low, high in self._seen):
                return False
        elif not self._step(self._samples):
            return False
        self._samples = self._sampled()
        return True
