"""Runs a command, and measures its wall time and the memory of its whole process tree."""

import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

SAMPLE_SECONDS = 0.2
SAMPLER_SHARE = 0.02
"""Of one core. Sampling slows down to keep within it."""


@dataclass
class Run:
    seconds: float = 0.0
    peak_bytes: int = 0
    stopped: bool = False
    exit_code: int = 0
    output: str = ""
    last_error_line: str = ""


def measure(command: list[str], limit: float | None = None, environment: dict[str, str] | None = None) -> Run:
    """Run `command`, and stop it after `limit` seconds."""
    run, done = Run(), threading.Event()
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+", errors="replace") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=environment)

        def stop() -> None:
            run.stopped = True
            process.kill()

        # A timeout on `wait` would poll, and so blur the time.
        timer = threading.Timer(threading.TIMEOUT_MAX if limit is None else limit, stop)
        sampler = threading.Thread(target=_sample, args=(psutil.Process(process.pid), run, done))
        timer.start()
        sampler.start()
        try:
            run.exit_code = process.wait()
            run.seconds = time.perf_counter() - start
        finally:
            timer.cancel()
            done.set()
            process.kill()
            sampler.join()
        output.seek(0)
        errors.seek(0)
        run.output, run.last_error_line = output.read(), errors.read().strip().rpartition("\n")[2]
    return run


def _sample(root: psutil.Process, run: Run, done: threading.Event) -> None:
    pause = SAMPLE_SECONDS / 4
    while not done.wait(pause):
        start = time.thread_time()
        with suppress(psutil.Error):
            run.peak_bytes = max(run.peak_bytes, sum(map(_memory, [root, *root.children(recursive=True)])))
        pause = max(SAMPLE_SECONDS, (time.thread_time() - start) / SAMPLER_SHARE)


def _memory(process: psutil.Process) -> int:
    """The proportional set size, in which shared pages count once; the resident size where the system has none."""
    try:
        memory = process.memory_full_info()
    except psutil.Error:
        return 0
    return int(getattr(memory, "pss", memory.rss))
