"""Writing to standard output and standard error, whatever the text holds and whoever has stopped listening."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import TextIO


def printable(text: str) -> str:
    """With control characters escaped: a name in a model must not steer the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def say(*lines: str) -> None:
    """To standard output. A reader that has gone, such as `head`, is no error."""
    with contextlib.suppress(BrokenPipeError):
        _write(sys.stdout, lines)


def note(*lines: str) -> None:
    """To standard error. Losing it must not end a solve."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, lines)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    note(f"warning: {message}")


@contextlib.contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep what Ray or HiGHS may print, also from C, out of a standard output that a program will parse."""
    if sys.stdout is None or sys.stderr is None:
        yield
        return
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def _write(stream: TextIO | None, lines: tuple[str, ...]) -> None:
    if stream is None:
        return
    text, encoding = "".join(f"{printable(line)}\n" for line in lines), stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Else the text left in the buffer fails again at exit, and changes the exit code.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
