"""Kernels are plain Python that numba compiles once there is enough work to repay loading it."""

import hashlib
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from garant_dsl.storage import cache_folder
from garant_runtime.budget import Budget

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

Ints = NDArray[np.int32]
Words = NDArray[np.int64]
Floats = NDArray[np.float64]


class Jit:
    """The state that all kernels share."""

    allowance = 25_000.0  # inner-loop steps that take about as long, interpreted, as loading numba
    announced = False
    lock = threading.Lock()
    helpers: list[Callable[..., Any]] = []  # noqa: RUF012


def helper(function: F) -> F:
    """Marks a function that kernels call. It may not allocate."""
    Jit.helpers.append(function)
    return function


@cache
def _fingerprint() -> str:
    """Numba's cache watches only a kernel's own file, so the folder is named for all files that have helpers."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        text = path.read_bytes()
        digest.update(text if b"@helper" in text or b"@Kernel" in text else b"")
    return digest.hexdigest()[:12]


class Kernel(Generic[P, R]):
    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[P, R] | None = None

    def ready(self, budget: Budget, steps: float) -> Callable[P, R]:
        """The function to call for about that many steps. With no steps, it never causes numba to load."""
        Jit.allowance -= steps
        if Jit.allowance >= 0:
            return self._interpreted
        return self._compiled or (lambda *args, **kwargs: self._compile(budget, args)(*args, **kwargs))

    def _interpreted(self, *args: P.args, **kwargs: P.kwargs) -> R:
        with np.errstate(all="ignore"):  # hashes wrap around, as they do when compiled
            return self._function(*args, **kwargs)

    def _compile(self, budget: Budget, args: tuple[Any, ...]) -> Callable[P, R]:
        with Jit.lock:
            self._compiled = self._compiled or self._load(budget, args)
        return self._compiled

    def _load(self, budget: Budget, args: tuple[Any, ...]) -> Callable[P, R]:
        started = time.monotonic()
        import numba
        from numba.core import event

        while Jit.helpers:
            numba.extending.register_jitable(error_model="numpy", _nrt=False)(Jit.helpers.pop())

        class Announcer(event.Listener):  # type: ignore[misc]
            def on_start(self, _: object) -> None:
                if not Jit.announced:
                    Jit.announced = True
                    kept = "once; later runs reuse it" if cache_folder() else "no folder is writable, so it is not kept"
                    budget.notify(f"Compiling the engine for this machine ({kept})")

            def on_end(self, _: object) -> None:
                """Nothing to add."""

        folder, before = cache_folder(), numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder / f"kernels-{_fingerprint()}") if folder else before
        try:
            compiled = numba.njit(cache=folder is not None, nogil=True, error_model="numpy")(self._function)
        finally:
            numba.config.CACHE_DIR = before
        with event.install_listener("numba:compile", Announcer()):
            compiled.compile(tuple(map(numba.typeof, args)))
        budget.deadline += time.monotonic() - started  # a slow first run must not change a verdict
        return cast(Callable[P, R], compiled)
