"""Starts, joins or borrows a Ray for the length of a `with` block."""

import sys
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib import import_module

from arrowlp_core.files.cores import default_workers
from arrowlp_master.cluster.containment import require_containable_ray
from arrowlp_master.cluster.driver import connected, require_reachable
from arrowlp_master.cluster.importing import import_ray
from arrowlp_master.cluster.private import PrivateRay


@dataclass(frozen=True)
class Session:
    address: str
    cpus: int
    environment: Mapping[str, str] = field(default_factory=dict, repr=False)
    """What a child process must add to its environment to join with `ray_session(address)`. It holds a secret."""


@dataclass
class _Shared:
    """A process has one connection to Ray, so overlapping sessions share it, and the last to leave closes it."""

    session: Session
    cleanup: ExitStack
    users: int = 0


_lock = threading.Lock()
_shared: _Shared | None = None


@contextmanager
def ray_session(address: str | None = None, cpus: int | None = None, preload: Sequence[str] = ()) -> Iterator[Session]:
    """Connect this process to the Ray at `address`, or to a private one with `cpus` that listens on loopback alone.

    A Ray that this process is already connected to is used as it is, and left running. A private Ray does not
    support `runtime_env`, and outlives neither the block nor this process, however that ends.

    Where it can, a private Ray imports the modules in `preload` once for all its workers, and calls their `preload()`
    if they have one. That must start no thread, because the workers are forks.
    """
    global _shared
    if address is not None:
        require_reachable(address)
    with _lock:
        if _shared is None:
            with ExitStack() as stack:
                _shared = _Shared(_open(stack, address, cpus, preload), stack.pop_all())
        shared = _shared
        shared.users += 1
    try:
        if address not in (None, "auto", shared.session.address):
            message = f"this process is connected to the Ray at {shared.session.address}, so {address} is not joined"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        yield shared.session
    finally:
        with _lock:
            shared.users -= 1
            if not shared.users:
                _shared = None
                shared.cleanup.close()


def _open(stack: ExitStack, address: str | None, cpus: int | None, preload: Sequence[str]) -> Session:
    if is_connected():
        return _describe_connection()
    if address is not None:
        stack.enter_context(connected(address))
        return _describe_connection(address)

    require_containable_ray()
    private = PrivateRay(cpus or default_workers(), preload)
    stack.callback(private.close)
    private.start()
    import_ray()  # takes as long as the private Ray needs to start
    address = private.wait_for_address()
    stack.enter_context(connected(address, private.credentials))
    return Session(address, private.cpus, private.credentials)


def is_connected() -> bool:
    return "ray" in sys.modules and bool(import_module("ray").is_initialized())


def _describe_connection(address: str | None = None) -> Session:
    import ray

    if address in (None, "auto"):
        address = ray.get_runtime_context().gcs_address
    return Session(str(address), int(ray.cluster_resources().get("CPU", 0)))
