"""Standard output and standard error, guarded so that output that is lost is never taken for a verdict."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


class GuardedStream(io.TextIOBase):
    """Wraps a standard stream so that a failure to write to it does not stop the command.

    It keeps the first failure in `fault` and drops what follows, so that the command can still finish its files.
    """

    def __init__(self, stream: TextIO | None, for_machines: bool) -> None:
        self.fault: OSError | None = None
        self._stream = stream and _with_encoding(stream, for_machines)

    def write(self, text: str) -> int:
        if text and not self.fault:
            try:
                if self._stream is None or self._stream.closed:
                    raise OSError(errno.EBADF, "it is closed")
                self._stream.write(text)
            except OSError as fault:
                self._give_up(fault)
        return len(text)

    def flush(self) -> None:
        if self._stream and not self._stream.closed and not self.fault:
            try:
                self._stream.flush()
            except OSError as fault:
                self._give_up(fault)

    def isatty(self) -> bool:
        return bool(self._stream and not self._stream.closed and self._stream.isatty())

    def fileno(self) -> int:
        return self._stream.fileno() if self._stream else super().fileno()

    @property
    def reader_left(self) -> bool:
        """Whether the fault is that the reader of a pipe closed it, as `head` does once it has read enough."""
        if sys.platform == "win32" and self.fault and self.fault.errno == errno.EINVAL:
            return True  # what Windows says of a broken pipe
        return isinstance(self.fault, BrokenPipeError)

    def _give_up(self, fault: OSError) -> None:
        self.fault = fault
        # Python flushes what is left as it exits, and would replace the exit status if that failed too.
        with suppress(OSError, ValueError):
            _redirect_to_null(self.fileno())


def _with_encoding(stream: TextIO, for_machines: bool) -> TextIO:
    """Sets a stream's encoding. Pipes and files get UTF-8, since a system's code page may lack a spec's letters."""
    if not isinstance(stream, io.TextIOWrapper) or stream.closed:
        return stream
    encoding = stream.encoding if stream.isatty() and not for_machines else "utf-8"
    if isinstance(stream.buffer, io.FileIO):
        # Under PYTHONUNBUFFERED, a write that a full disk cuts short would raise nothing.
        return open(stream.fileno(), "w", buffering=1, encoding=encoding, errors="backslashreplace", closefd=False)
    stream.reconfigure(encoding=encoding, errors="backslashreplace")
    return stream


def _redirect_to_null(descriptor: int) -> None:
    null = os.open(os.devnull, os.O_WRONLY)
    if null != descriptor:
        os.dup2(null, descriptor)
        os.close(null)
    os.set_inheritable(descriptor, True)


@contextmanager
def guarded_streams(for_machines: bool) -> Iterator[tuple[GuardedStream, GuardedStream]]:
    """Puts guards in place of `sys.stdout` and `sys.stderr`."""
    for descriptor in (1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            _redirect_to_null(descriptor)  # or the next file to be opened would get the output of libraries
    before = sys.stdout, sys.stderr
    guards = GuardedStream(sys.stdout, for_machines), GuardedStream(sys.stderr, for_machines=False)
    sys.stdout, sys.stderr = guards
    try:
        yield guards
    finally:
        for guard in guards:
            guard.flush()
        sys.stdout, sys.stderr = before
