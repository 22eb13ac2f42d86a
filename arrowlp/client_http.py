"""Talking to a service, through its restarts."""

import json
import re
import time
from collections.abc import Callable
from typing import Any, TypeVar

import httpx

from arrowlp_core.errors import InputError
from arrowlp_service.settings import is_loopback

T = TypeVar("T")

# A stream speaks every 15 seconds, but a large solution may take minutes to convert.
TIMEOUT = httpx.Timeout(300, connect=10)
PASSING_STATUSES = (502, 503, 504)
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.05, 3.0


class ServiceError(RuntimeError):
    """The service cannot be reached, has refused a request, has failed a job, or has sent an answer that is false."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status
        """Of the HTTP response, if this is a refusal."""


class Connection:
    def __init__(self, url: str, token: str | None, patience: float, on_retry: Callable[[str], object]) -> None:
        try:
            base = httpx.URL(url)
        except (httpx.InvalidURL, TypeError):
            base = httpx.URL()
        if base.scheme not in ("http", "https") or not base.host or base.userinfo or base.query:
            raise InputError("the service's URL must look like http://127.0.0.1:8000, with no password or query in it")
        if not 0 <= (base.port or 0) < 1 << 16:  # the system would wrap it round, and send the token to another port
            raise InputError(f"the service's URL has the port {base.port}, but ports go from 1 to 65535")
        if token and not re.fullmatch(r"[!-~]+", token := token.strip()):
            raise InputError("a token consists of ASCII characters without spaces")
        self.url, self._patience, self._reached = str(base).rstrip("/"), patience, False
        self.on_retry = on_retry
        self.http = httpx.Client(
            base_url=base,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            timeout=TIMEOUT,
            # A transport of its own keeps loopback away from a proxy.
            transport=httpx.HTTPTransport(verify=base.scheme == "https") if is_loopback(base.host) else None,
        )

    def request(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        return self.retrying(lambda: self.checked(self.http.request(method, path, **arguments)))

    def json(self, method: str, path: str, **arguments: Any) -> dict[str, Any]:
        return self.decoded(self.request(method, path, **arguments).content)

    def decoded(self, text: str | bytes) -> dict[str, Any]:
        try:
            found = json.loads(text)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict):
            raise ServiceError(f"what answers at {self.url} is not an arrowlp service")
        return found

    def checked(self, response: httpx.Response) -> httpx.Response:
        self._reached = True
        if response.is_success:
            return response
        status = response.status_code
        if response.headers.get("content-type") == "application/problem+json":
            raise ServiceError(str(self.decoded(response.read()).get("detail")), status)
        raise ServiceError(f"{self.url} answered {status} {response.reason_phrase}", status)

    def retrying(self, attempt: Callable[[], T]) -> T:
        outage = Outage(self)
        while True:
            try:
                outcome = attempt()
            except (httpx.RequestError, ServiceError) as error:
                outage.wait_out(error)
            else:
                outage.end()
                return outcome

    @property
    def patience(self) -> float:
        """Zero for a service that has never answered, since the URL is then likely to be wrong."""
        return self._patience if self._reached else 0.0


class Outage:
    """A run of failures, from the first until the connection's patience is used up. Each cause is told once."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._pause = connection, FIRST_PAUSE_SECONDS
        self._began: float | None = None
        self._causes: set[str] = set()

    def wait_out(self, error: Exception) -> None:
        """Pause before the next try, or raise."""
        if isinstance(error, ServiceError) and error.status not in PASSING_STATUSES:
            raise error
        connection, cause = self._connection, str(error).rstrip(".") or type(error).__name__
        self._began = self._began or time.monotonic()
        left = connection.patience - (time.monotonic() - self._began)
        trouble = f"cannot reach the service at {connection.url}: {cause}"
        if left <= 0:
            raise ServiceError(trouble) from None
        if cause not in self._causes:
            self._causes.add(cause)
            connection.on_retry(f"{trouble}. Retrying for up to {left:.0f} s")
        time.sleep(self._pause)
        self._pause = min(2 * self._pause, LONGEST_PAUSE_SECONDS)

    def end(self) -> None:
        """The service has answered."""
        if self._causes:
            self._connection.on_retry(f"the service at {self._connection.url} answers again")
        self._began, self._pause, self._causes = None, FIRST_PAUSE_SECONDS, set()
