"""Running a Ray task whose process may die or hang. A task takes no pings, so it leaves a pulse in Ray's head."""

import os
import threading
from collections.abc import Callable
from typing import Any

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
    reference, last, silent_polls = task.remote(key, *arguments), None, 0
    try:
        while not ray.wait([reference], timeout=POLL_SECONDS)[0]:
            # Polls are counted, not seconds: a batch that was itself paused must not blame its tasks.
            pulse = _internal_kv_get(key)
            last, silent_polls = pulse, silent_polls + 1 if pulse is not None and pulse == last else 0
            if stop.is_set() or silent_polls * POLL_SECONDS > patience + PULSE_SECONDS:
                ray.cancel(reference, force=True)
                raise Cancelled if stop.is_set() else TaskLost("its process stopped answering")
        return ray.get(reference)
    except ray.exceptions.RayTaskError:
        raise
    except ray.exceptions.RayError as error:
        raise TaskLost("its process died") from error
    finally:
        _internal_kv_del(key)
