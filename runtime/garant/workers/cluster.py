"""Workers on other machines, through a Dask scheduler."""

import asyncio
import atexit
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from typing import Any

from garant.version import __version__
from garant_dsl.diagnostics import SpecError, error
from garant_runtime.resources.budget import Budget

PATIENCE = 10.0  # seconds to wait for a scheduler, and for its first worker


class _Call:
    """A call that runs when it is unpickled. Dask then carries only bytes, and its scheduler need not have Garant."""

    def __init__(self, function: Callable[[Any], Any], argument: Any) -> None:
        self._call = function, (argument,)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


def _version(_: object) -> str:
    return __version__


def _brief(cause: Exception) -> str:
    return f"{type(cause).__name__}: {str(cause).partition(chr(10))[0]}"


class Cluster:
    """The workers of a Dask scheduler, which is connected to on first use.

    It takes single tasks through `submit`. Calling it maps a function over arguments in order, as `Workers.cluster`
    needs.
    """

    def __init__(self, address: str, budget: Budget) -> None:
        self._address, self._budget = address, budget
        self._counted, self._threads = 0.0, 0

    @cached_property
    def _client(self) -> Any:
        """The connected client. Raises SpecError if Dask is missing or the cluster cannot be used."""
        started = time.monotonic()
        try:
            distributed = import_module("distributed")
        except Exception as cause:
            if not (isinstance(cause, ModuleNotFoundError) and cause.name == "distributed"):
                hint = "install `dask` and `distributed` of one release, or leave out `--scheduler`"
                raise error("cluster", None, f"Dask cannot be loaded ({_brief(cause)})", hint) from None
            hint = 'install it with `pip install "garant[cluster]"`, or leave out `--scheduler`'
            raise error("cluster", None, "`--scheduler` needs Dask, which is not installed", hint) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        warnings.filterwarnings("ignore", "Sending large graph")
        # In two steps, so that a client that fails to connect can be closed. Left alone, it would stall the exit.
        client = distributed.Client.__new__(distributed.Client)
        try:
            client.__init__(self._address, timeout=PATIENCE, set_as_default=False)
            fault = self._fault(client)
        except Exception as cause:
            with suppress(Exception):
                client.close(timeout=2)
            raise self._unusable(distributed, cause) from None
        atexit.register(self.close)
        if fault:
            client.close()
            raise error("cluster", None, f"the cluster at `{self._address}` {fault[0]}", fault[1])
        self._budget.deadline += time.monotonic() - started  # a slow connection must not change a result
        return client

    def _unusable(self, distributed: Any, cause: Exception) -> SpecError:
        """The error for a failed connection. It asks the scheduler for its version, which works across releases."""

        async def ask() -> Any:
            async with distributed.rpc(self._address) as scheduler:
                return (await scheduler.versions())["packages"]["distributed"]

        try:
            theirs, ours = asyncio.run(asyncio.wait_for(ask(), PATIENCE / 3)), distributed.__version__
        except Exception:
            hint = "start it with `dask scheduler`, and give the address that it prints, such as tcp://HOST:8786"
            return error("cluster", None, f"no Dask scheduler answers at `{self._address}`", hint)
        if theirs != ours:
            message = f"the scheduler at `{self._address}` runs Dask {theirs}, and this machine has version {ours}"
            hint = f'install one version everywhere, such as here with `pip install "dask[distributed]=={theirs}"`'
            return error("cluster", None, message, hint)
        message = f"the cluster at `{self._address}` answers, but cannot be used ({_brief(cause)})"
        return error("cluster", None, message, "install the same versions of Python and Dask on every machine")

    def _fault(self, client: Any) -> tuple[str, str] | None:
        """What is wrong with the cluster's workers, as a message and a hint, or None."""
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            return (
                "has no workers",
                f"start some with `dask worker {self._address}`, in the scheduler's version of Dask",
            )
        answers = client.run(pickle.loads, pickle.dumps(_Call(_version, None)), on_error="return").values()
        # A worker that is just leaving cannot answer, and Dask sends its share to the others.
        if any(each != __version__ and not isinstance(each, OSError) for each in answers):
            return f"has a worker without Garant {__version__}", "install the same release on every worker"
        return None

    def width(self) -> int:
        """The number of threads of all workers, or 0 once the cluster is lost."""
        client = self._client
        if time.monotonic() - self._counted > 1:
            self._counted, self._threads = time.monotonic(), 0
            with suppress(Exception):
                self._threads = sum(client.nthreads().values()) if client.status == "running" else 0
        return self._threads

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Any:
        return self._client.submit(pickle.loads, pickle.dumps(_Call(function, argument)), pure=False)

    def __call__(self, function: Callable[[Any], Any], arguments: Sequence[Any]) -> list[Any]:
        """The result for each argument. What the cluster loses is computed here, and so raises its own errors."""
        futures = [self.submit(function, each) for each in arguments] if self.width() else []
        while not all(each.done() for each in futures) and self.width():
            self._budget.check_time()
            time.sleep(0.005)
        found = {}
        for at, future in enumerate(futures):
            with suppress(Exception):
                if future.done():
                    found[at] = future.result(timeout=PATIENCE)
        return [found[at] if at in found else function(each) for at, each in enumerate(arguments)]

    def close(self) -> None:
        if client := self.__dict__.pop("_client", None):
            with suppress(Exception):
                client.close(timeout=2)
