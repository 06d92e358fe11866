"""Keeps compiled kernels between runs. A cache that is damaged or cannot be written costs only time."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from garant_dsl.storage import cache_folder

_CHECKSUM = "checksum"
# No kernel is called from C, and leaving out that entry point shortens compiling.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        yield from _with_nested(constant) if isinstance(constant, CodeType) else ()


def _fields_of(value: object) -> list[object]:
    """The fields of a named tuple's class, with theirs in turn. Anything else has none."""
    return [(name, _fields_of(value.__annotations__.get(name))) for name in getattr(value, "_fields", ())]


def fingerprint(kernel: Callable[..., Any]) -> str:
    """A hash of all that is compiled into a kernel, since numba itself watches only the kernel's own file.

    It covers the kernel's code, the functions that it calls, the constants that they read, and the order of the
    fields in the named tuples that they take or make.
    """
    digest, functions = hashlib.sha256(), [kernel]
    for function in functions:
        names: set[str] = set()
        for code in _with_nested(function.__code__):
            literals = [each for each in code.co_consts if not isinstance(each, CodeType)]
            digest.update(repr((code.co_code, code.co_names, literals, function.__defaults__)).encode())
            names.update(code.co_names)
        for annotation in function.__annotations__.values():
            digest.update(repr(_fields_of(annotation)).encode())
        for name in sorted(names & function.__globals__.keys()):
            value = function.__globals__[name]
            if isinstance(value, FunctionType):
                functions += [value] * (value not in functions)
            elif not isinstance(value, ModuleType):
                digest.update(f"{name}={value.tolist() if isinstance(value, np.ndarray) else value!r}".encode())
                digest.update(repr(_fields_of(value)).encode())
    return digest.hexdigest()[:16]


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.nb[ic]")):
        digest.update(path.read_bytes())
    return digest.hexdigest().encode()


def _verified_folder(kernel: Callable[..., Any], root: Path) -> Path:
    """The kernel's own folder, emptied if its files are not as they were written: damaged code may still load."""
    folder = root / "kernels" / f"{kernel.__name__.strip('_')}-{fingerprint(kernel)}"
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / _CHECKSUM).is_file() or (folder / _CHECKSUM).read_bytes() != _checksum(folder):
        for path in folder.rglob("*.nb[ic]"):
            path.unlink(missing_ok=True)
    return folder


def _through_cache(kernel: Callable[..., Any], types: tuple[Any, ...], folder: Path) -> Any:
    """Loads the kernel from this folder, or compiles it and saves it there. None if the folder cannot be used."""
    import numba

    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(kernel)
    finally:
        numba.config.CACHE_DIR = usual
    if folder not in Path(dispatcher.stats.cache_path).parents:
        return None  # numba could not write there, and chose a folder that no checksum guards
    with suppress(OSError):  # a full disk fails only after the kernel is compiled
        dispatcher.compile(types)
        if dispatcher.stats.cache_misses:
            draft = folder / f"{_CHECKSUM}.{os.getpid()}"
            draft.write_bytes(_checksum(folder))
            draft.replace(folder / _CHECKSUM)
    return dispatcher if dispatcher.signatures else None


def compiled(kernel: Callable[..., Any], types: tuple[Any, ...]) -> Any:
    """The kernel, compiled for these types of arguments."""
    import numba

    # Whatever goes wrong with the cache, the kernel is compiled without it. A fault of its own is raised then.
    with suppress(Exception):
        if (root := cache_folder()) and (dispatcher := _through_cache(kernel, types, _verified_folder(kernel, root))):
            return dispatcher
    dispatcher = numba.njit(**_OPTIONS)(kernel)
    dispatcher.compile(types)
    return dispatcher
