"""Running the service under uvicorn, from the first socket to the end of the drain."""

import asyncio
import contextlib
import gc
import logging
import resource
import signal
import socket
from collections.abc import Iterator

import uvicorn

from arrowlp_core.errors import InputError
from arrowlp_service.http.app import create_app
from arrowlp_service.service import Service
from arrowlp_service.settings import Settings
from arrowlp_service.storage.store import Store

log = logging.getLogger(__name__)

LAST_REQUESTS_SECONDS = 5
IDLE_CONNECTION_SECONDS = 75  # longer than clients and proxies keep theirs, so that they close first
OPEN_FILES = 65_536
# Python's own. With the command's higher one, a request's garbage could wait tens of thousands of jobs for a sweep.
COLLECTOR_THRESHOLD = 700


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The service takes the signals itself, to go on answering while its jobs drain."""
        yield


def serve(settings: Settings) -> None:
    """Returns once SIGTERM, SIGINT or SIGHUP has drained the service."""
    _allow_many_streams()
    with contextlib.closing(Store(settings.data_dir)) as store, _listen(settings) as listener:
        asyncio.run(_serve(Service(settings, store), listener))


async def _serve(service: Service, listener: socket.socket) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    # No access log: it would keep a token that a client has put into a URL by mistake.
    config = uvicorn.Config(
        create_app(service),
        log_config=None,
        log_level="warning",
        access_log=False,
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_keep_alive=IDLE_CONNECTION_SECONDS,
        timeout_graceful_shutdown=LAST_REQUESTS_SECONDS,
    )
    await service.recover()
    server = _Server(config)
    gc.freeze()  # a full collection of all that was imported would stall requests
    gc.set_threshold(COLLECTOR_THRESHOLD)
    serving, scheduling = asyncio.create_task(server.serve([listener])), asyncio.create_task(service.scheduler.run())
    sweeping, stopping = asyncio.create_task(service.sweep()), asyncio.create_task(stop.wait())
    host, port = listener.getsockname()[:2]
    log.info(
        "serving on http://%s:%d with jobs in %s", f"[{host}]" if ":" in host else host, port, service.jobs.store.folder
    )

    await asyncio.wait([serving, scheduling, stopping], return_when=asyncio.FIRST_COMPLETED)
    if stop.is_set():
        log.info("draining: jobs that do not end in time will run again at the next start")
        await service.scheduler.drain()
    service.streams.close()
    server.should_exit = True
    for task in (scheduling, sweeping, stopping):
        task.cancel()
    for outcome in await asyncio.gather(scheduling, serving, sweeping, return_exceptions=True):
        if isinstance(outcome, Exception):
            raise outcome


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except (OSError, UnicodeError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {settings.host}, port {settings.port}: {reason}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def _allow_many_streams() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with contextlib.suppress(ValueError, OSError):
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
