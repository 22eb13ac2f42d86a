"""Running a Ray task whose process may die or hang. A task takes no pings, so it leaves a pulse in Ray's head."""

import os
import threading
from collections.abc import Callable
from typing import Any

from arrowlp_master.pools.liveness import Silence

POLL_SECONDS = 0.2
PULSE_SECONDS = 0.5


class TaskLost(Exception):
    pass


class Cancelled(Exception):
    pass


def with_pulse(key: bytes, function: Callable[..., Any], *arguments: Any) -> Any:
    """The task itself."""
    from ray.experimental.internal_kv import _internal_kv_put

    done = threading.Event()

    def beat() -> None:
        while not done.wait(PULSE_SECONDS):
            _internal_kv_put(key, os.urandom(8))

    _internal_kv_put(key, b"begun")
    pulse = threading.Thread(target=beat, daemon=True)
    pulse.start()
    try:
        return function(*arguments)
    finally:
        done.set()
        pulse.join()


def watched(task: Any, arguments: tuple[Any, ...], patience: float, stop: threading.Event) -> Any:
    """The answer of a remote `with_pulse`. Its wait for a free CPU does not count as silence."""
    import ray
    from ray.experimental.internal_kv import _internal_kv_del, _internal_kv_get

    key = b"arrowlp-pulse-" + os.urandom(8).hex().encode()
    reference, last_pulse = task.remote(key, *arguments), None

    def shows_life() -> bool:
        nonlocal last_pulse
        earlier, last_pulse = last_pulse, _internal_kv_get(key)
        return last_pulse is None or last_pulse != earlier

    silence = Silence(shows_life, POLL_SECONDS)
    try:
        while not ray.wait([reference], timeout=POLL_SECONDS)[0]:
            if stop.is_set() or silence.exceeds(patience + PULSE_SECONDS):
                ray.cancel(reference, force=True)
                raise Cancelled if stop.is_set() else TaskLost("its process stopped answering")
        return ray.get(reference)
    except ray.exceptions.RayTaskError:
        raise
    except ray.exceptions.RayError as error:
        raise TaskLost("its process died") from error
    finally:
        _internal_kv_del(key)
