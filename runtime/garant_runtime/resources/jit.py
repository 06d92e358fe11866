"""Kernels are plain Python that numba compiles once there is enough work to repay loading it."""

import threading
import time
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from garant_dsl.storage import cache_folder
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.kernel_cache import compiled

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

# Inlined and without reference counts, a helper costs nothing to call, whatever tuples it takes.
_HELPER_OPTIONS = {"error_model": "numpy", "_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}


class Jit:
    """The state that all kernels share."""

    allowance = 25_000.0  # inner-loop steps that take about as long, interpreted, as loading numba
    announced = False  # whether `notify` has been called
    notify: Callable[[str], None] = staticmethod(lambda message: None)  # says that the engine is being compiled
    lock = threading.Lock()
    helpers: list[Callable[..., Any]] = []  # noqa: RUF012  (those that numba has not been told of yet)


def helper(function: F) -> F:
    """Marks a function that kernels call, so that it is compiled with them. It may not allocate an array."""
    Jit.helpers.append(function)
    return function


def _signature_key(value: object) -> object:
    """As much of an argument's type as numba compiles for."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return (type(value), *map(_signature_key, value)) if isinstance(value, tuple) else type(value)


class Kernel(Generic[P, R]):
    """Decorates a function that runs either interpreted or compiled. Call it as `kernel.ready(budget, steps)(…)`.

    Kernels are interpreted until their steps together have used up `Jit.allowance`, and compiled from then on.
    A product of integers may wrap around, but a signed sum may not: numba compiles as if none ever overflowed.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: dict[object, Callable[P, R]] = {}  # by `_signature_key`, and by numba's own types

    def ready(self, budget: Budget, steps: float) -> Callable[P, R]:
        """The function to call for about that many steps. With no steps, it never causes numba to load."""
        budget.check_limit()
        Jit.allowance -= steps
        if Jit.allowance >= 0:
            return self._interpreted
        return lambda *args, **kwargs: self._for_arguments(budget, args)(*args, **kwargs)

    def _interpreted(self, *args: P.args, **kwargs: P.kwargs) -> R:
        with np.errstate(all="ignore"):  # hashes wrap around, as they do when compiled
            return self._function(*args, **kwargs)

    def _for_arguments(self, budget: Budget, args: tuple[Any, ...]) -> Callable[P, R]:
        """The compiled kernel for arguments of these types."""
        if (key := _signature_key(args)) not in self._compiled:
            with Jit.lock:
                self._compiled[key] = self._compiled.get(key) or self._load(budget, args)
        return self._compiled[key]

    def _load(self, budget: Budget, args: tuple[Any, ...]) -> Callable[P, R]:
        """Compiles the kernel for these arguments, or reads it from the cache. The budget is not charged for it."""
        started = time.monotonic()
        import numba
        from numba.core import event

        if numba.config.DISABLE_JIT:
            return self._interpreted
        while Jit.helpers:
            numba.extending.register_jitable(**_HELPER_OPTIONS)(Jit.helpers.pop())

        class Announcer(event.Listener):  # type: ignore[misc]
            def on_start(self, _: object) -> None:
                budget.pause()  # a slow first run must not change a verdict
                if not Jit.announced:
                    Jit.announced = True
                    kept = "once; later runs reuse it" if cache_folder() else "no folder is writable, so it is not kept"
                    Jit.notify(f"Compiling the engine for this machine ({kept})")

            def on_end(self, _: object) -> None:
                """Nothing to add."""

        types = tuple(map(numba.typeof, args))
        try:
            with event.install_listener("numba:compile", Announcer()):
                self._compiled[types] = self._compiled.get(types) or compiled(self._function, types)
            return self._compiled[types]
        finally:
            if not budget.resume():
                budget.excuse(time.monotonic() - started)
