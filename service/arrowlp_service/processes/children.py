"""The service's own processes, and the lines of JSON that they exchange with it. They die with the service."""

import asyncio
import contextlib
import ctypes
import os
import signal
import sys
from collections.abc import Callable, Mapping
from typing import Any, Self

import orjson

from arrowlp_service.settings import TOKENS_VARIABLE

Message = dict[str, Any]
Send = Callable[[Message], None]
NICENESS = 5
_PR_SET_PDEATHSIG = 1
# A child that has lost its Ray must fail, not start a default one.
_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "RAY_ENABLE_AUTO_CONNECT": "0"}


class Child:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self.process, self._unfinished_line, self._killed = process, b"", False

    @classmethod
    async def start(
        cls,
        module: str,
        *arguments: str,
        environment: Mapping[str, str] | None = None,
        stdin: int = asyncio.subprocess.PIPE,
    ) -> Self:
        """In a process group of its own, so that Ctrl-C reaches the service alone, which then drains.

        Not in a session of its own: Linux may share the CPUs by session, and niceness then counts only within one.
        """
        inherited = {name: value for name, value in os.environ.items() if name != TOKENS_VARIABLE}
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", f"{__package__}.{module}", *arguments),
            env={**inherited, **_SETTINGS, **(environment or {})},
            stdin=stdin,
            stdout=asyncio.subprocess.PIPE,
            process_group=0,
        )
        return cls(process)

    @property
    def alive(self) -> bool:
        return self.process.returncode is None and not self._killed

    def send(self, message: Message) -> None:
        assert self.process.stdin is not None
        if self.alive:
            self.process.stdin.write(orjson.dumps(message) + b"\n")

    async def receive(self) -> list[Message]:
        """All that has come, and at least one message; none once the process has ended."""
        assert self.process.stdout is not None
        while chunk := await self.process.stdout.read(1 << 16):
            *lines, self._unfinished_line = (self._unfinished_line + chunk).split(b"\n")
            if lines:
                return [orjson.loads(line) for line in lines]
        return []

    def kill(self) -> None:
        if self.alive:
            self._killed = True
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.process.pid, signal.SIGKILL)

    async def close(self) -> str:
        """Says how the process ended."""
        self.kill()
        await self.process.communicate()
        code = await self.process.wait()
        if code == -signal.SIGKILL:
            return "was killed, perhaps for want of memory"
        return f"died of signal {-code}" if code < 0 else f"exited with code {code}"


def attach() -> Send:
    """For the child to call first. Whatever else it prints then goes to the service's log."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    os.nice(NICENESS)  # the API answers first
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(message: Message) -> None:
        try:
            channel.write(orjson.dumps(message, option=orjson.OPT_SERIALIZE_NUMPY) + b"\n")
            channel.flush()
        except BrokenPipeError:
            os._exit(0)

    return send
