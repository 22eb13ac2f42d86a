"""Connects this process to a running Ray, and undoes what `ray.init` does to the process on the side.

Joining a cluster needs only Ray's public calls and environment variables. Its internals are touched for a private
Ray, and on a known release.
"""

import logging
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

from arrowlp_core.errors import InputError
from arrowlp_master.cluster.containment import is_known_release
from arrowlp_master.cluster.importing import import_ray
from arrowlp_master.cluster.surroundings import has_token, named_cluster

CONNECT_SECONDS = 4

# Left alone, Ray tries for ten minutes to talk to whatever holds the port.
_IMPATIENCE = {
    "RAY_NUM_REDIS_GET_RETRIES": "3",
    "RAY_gcs_rpc_server_connect_timeout_s": "1",
    "RAY_gcs_server_port_wait_time_s": "1",
    "RAY_py_gcs_connect_timeout_s": str(CONNECT_SECONDS),
}
# Ray reads these on import. Without the first it swaps 127.0.0.1 for the outward address, which it finds with a
# socket to a public server.
_ON_IMPORT = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
}


def require_reachable(address: str) -> None:
    if address == "auto":
        return
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port or (10001 if parts.scheme else None)
        if parts.scheme not in ("", "ray") or not host or not port:
            raise ValueError
        socket.create_connection((host, port), timeout=CONNECT_SECONDS).close()
    except ValueError:
        raise InputError(f'{address!r} is not a Ray address: give HOST:PORT, ray://HOST:PORT or "auto"') from None
    except OSError as error:
        raise InputError(f"no Ray answers at {address!r}: {error.strerror or error}") from None


@contextmanager
def connected(address: str, credentials: Mapping[str, str] | None = None) -> Iterator[None]:
    """Be a driver of the Ray at `address`. Only a private Ray comes with `credentials`."""
    is_familiar = bool(credentials) or is_known_release()
    with _variables({} if is_familiar else _ON_IMPORT | _environment(None)):
        import_ray()
    import ray

    with ExitStack() as stack:
        if credentials:
            # To register serializers that we never use, Ray would import pydantic, starlette and pyarrow.
            stack.enter_context(_replaced("ray.util.serialization_addons", apply=lambda *_: None))
        logger = logging.getLogger("ray")
        stack.callback(logger.setLevel, logger.level)
        if is_familiar:
            stack.callback(_reread_settings)
        stack.callback(_disconnect)
        try:
            with _signal_handlers_kept(), _variables(_environment(credentials)), ExitStack() as meanwhile:
                if is_familiar:
                    meanwhile.enter_context(_contained())
                    _reread_settings()
                ray.init(address, log_to_driver=False, logging_level=logging.CRITICAL)
        except Exception as error:
            if credentials:
                raise
            raise InputError(f"cannot join the Ray at {address!r}: {_explain(error)}") from error
        yield


def _explain(error: Exception) -> str:
    import ray

    # In earlier releases, a ConnectionError stands in for it.
    if isinstance(error, ray.exceptions.AuthenticationError) or "AuthenticationError" in str(error.__context__):
        return "its token is missing or wrong. Set RAY_AUTH_TOKEN, or RAY_AUTH_MODE=disabled if it has none"
    if "No node info found" in str(error.__cause__):
        return "none of its nodes runs on this machine. Run arrowlp on one of them"
    return str(error).strip().partition("\n")[0] or type(error).__name__


def _disconnect() -> None:
    import ray

    with _signal_handlers_kept():
        ray.shutdown()


def _environment(credentials: Mapping[str, str] | None) -> dict[str, str | None]:
    changes: dict[str, str | None] = {"RAY_USAGE_STATS_ENABLED": "0", "PYTHONBREAKPOINT": None}  # Ray sets the last
    changes["RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO"] = "0"  # or earlier releases print a tip on GPUs
    if credentials:
        # The user's settings are meant for another cluster.
        return {name: None for name in os.environ if name.startswith("RAY_")} | changes | dict(credentials)
    if has_token():  # earlier releases would not send it
        changes["RAY_AUTH_MODE"] = os.environ.get("RAY_AUTH_MODE", "token")
    # Ray takes RAY_ADDRESS for "auto", and if that says "local", it starts a default Ray.
    return changes | _IMPATIENCE | {"RAY_ADDRESS": named_cluster()}


@contextmanager
def _variables(changes: Mapping[str, str | None]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    _set_variables(changes)
    try:
        yield
    finally:
        _set_variables(before)


def _set_variables(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


@contextmanager
def _signal_handlers_kept() -> Iterator[None]:
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        if threading.current_thread() is threading.main_thread():
            for number, handler in handlers.items():
                if handler is not None:
                    signal.signal(number, handler)


@contextmanager
def _contained() -> Iterator[None]:
    """Switch off what has no setting, or one that Ray reads only on import."""
    with (
        _replaced(
            "ray._private.ray_constants",
            ENABLE_RAY_CLUSTER=False,
            RAY_ENABLE_UV_RUN_RUNTIME_ENV=False,
            RAY_DISABLE_FAILURE_SIGNAL_HANDLER=True,
        ),
        # It prints a worker's death on standard output, where the result goes.
        _replaced("ray._private.worker", listen_error_messages=lambda *_: None),
    ):
        yield


@contextmanager
def _replaced(module_name: str, **values: object) -> Iterator[None]:
    """Replace names inside Ray for a while. One that Ray has dropped is skipped."""
    module = sys.modules.get(module_name)
    with ExitStack() as stack:
        for name, value in values.items():
            if hasattr(module, name):
                stack.callback(setattr, module, name, getattr(module, name))
                setattr(module, name, value)
        yield


def _reread_settings() -> None:
    """Ray keeps the first settings and token that it reads, but the next cluster has others."""
    import ray

    with suppress(AttributeError):
        ray._raylet.Config.initialize("")  # type: ignore[attr-defined]
    with suppress(AttributeError):
        ray._raylet.AuthenticationTokenLoader.instance().reset_cache()  # type: ignore[attr-defined]
