"""The parent of a private Ray's processes. It prints their address, waits for its owner to go, and clears up."""

import ctypes
import gc
import os
import select
import shutil
import signal
import sys
import traceback
from contextlib import suppress

import psutil

from arrowlp_master.cluster.importing import import_ray
from arrowlp_master.cluster.surroundings import allocated_memory

_PR_SET_CHILD_SUBREAPER = 36


def main(folder: str, cpus: int, manner: str, owner: int, preload: list[str]) -> None:
    report = os.dup(1)
    os.dup2(2, 1)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # orphans stay our descendants
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    signal.signal(signal.SIGHUP, lambda *_: None)  # sent to an orphaned process group that has a stopped member
    try:
        try:
            address = _start(folder, cpus, manner, preload)
        except Exception:
            traceback.print_exc()
            address = ""
        os.write(report, f"{address}\n".encode())
        # A fork of the owner may hold the pipe open after the owner's death.
        while os.getppid() == owner and not select.select([0], [], [], 0.5)[0]:
            pass
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        _kill_descendants()
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)


def _start(folder: str, cpus: int, manner: str, preload: list[str]) -> str:
    gc.disable()  # imports make little garbage, and this process then only waits
    import_ray()
    import ray

    from arrowlp_master.cluster import fast_start

    if manner == "fast_start" and fast_start.is_supported():
        return fast_start.start(folder, cpus, preload)
    gc.enable()
    memory = allocated_memory()
    ray.init(
        "local",
        num_cpus=cpus,
        num_gpus=0,
        include_dashboard=False,
        object_store_memory=memory.get("object_store_memory"),
        _memory=memory.get("memory"),
        _temp_dir=folder,
    )
    return str(ray.get_runtime_context().gcs_address)


def _kill_descendants() -> None:
    """Nothing in a private Ray is worth a graceful end, which takes seconds."""
    while descendants := psutil.Process().children(recursive=True):
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        for process in descendants:
            with suppress(ChildProcessError):
                os.waitpid(process.pid, 0)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3], int(sys.argv[4]), sys.argv[5:])
