"""Forks Ray's worker processes from one that has done their imports, which are most of what a worker costs to start.

The raylet runs fork_request.py in place of a worker. That hands its arguments and environment to the server here.
"""

import gc
import importlib
import marshal
import os
import runpy
import signal
import socket
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import ray

PRELOADED = (
    "ray._private.workers.default_worker",
    "arrowlp_master.actors.master",
    "arrowlp_master.methods.cutting.level.method",
    "arrowlp_master.methods.newton.method",
    "arrowlp_workers.actor",
)


def start_server(folder: str, modules: Sequence[str]) -> list[str]:
    """Call this before the process has threads. Returns what to put before a worker's script and arguments."""
    path = os.path.join(folder, "fork")
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(path)
        listener.listen(1024)
        if os.fork() == 0:
            try:
                _serve(listener, [*PRELOADED, *modules])
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(0)
    return [sys.executable, "-I", "-S", str(Path(__file__).with_name("fork_request.py")), path]


def _serve(listener: socket.socket, modules: Sequence[str]) -> None:
    """Returns in each worker when that has ended. Without a server, workers start as Ray would start them."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # The first call finds the title's place in memory by way of the environment, so it precedes any change to that.
    ray._raylet.setproctitle("arrowlp fork server")  # type: ignore[attr-defined]
    for module in modules:
        with suppress(Exception):  # the actor that needs it will report the fault
            getattr(importlib.import_module(module), "preload", lambda: None)()
    if len(os.listdir("/proc/self/task")) > 1:
        return  # a fork would lack those threads, and might wait for ever on their locks
    gc.freeze()  # or each worker's collector would touch, and so copy, every page
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        connection, _ = listener.accept()
        with connection:
            if os.fork() == 0:
                listener.close()
                _work(connection)
                return


def _work(connection: socket.socket) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    gc.enable()
    with connection.makefile("rb") as request:
        sys.argv, environment = marshal.loads(request.read())
    connection.sendall(b"+")
    os.environ.update(environment)
    runpy.run_path(sys.argv[0], run_name="__main__")
