"""Who may ask: the holder of a token, or without tokens a program on this machine."""

import hashlib
import hmac
import re
from collections.abc import Mapping
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers

from arrowlp_service.contract.api_errors import ApiError
from arrowlp_service.settings import TOKENS_VARIABLE, is_loopback

LOCAL_OWNER = "local"
_HOST = re.compile(r"(?:\[(?P<six>[0-9a-fA-F:.]+)\]|(?P<name>[^:\[\]]+))(?::[0-9]{1,5})?")
_bearer = HTTPBearer(auto_error=False, description=f"Needed where the service has {TOKENS_VARIABLE}")


def require_local(headers: Headers) -> None:
    """A web page can reach loopback through its visitor's browser, by a form or by rebinding its own name."""
    host = headers.get("host", "")
    match = _HOST.fullmatch(host)
    if not match or not is_loopback(match["six"] or match["name"]):
        raise ApiError(403, "without tokens the service answers only to a loopback name in the Host header")
    if any(origin.lower() != f"http://{host.lower()}" for origin in headers.getlist("origin")):
        raise ApiError(403, "without tokens the service refuses requests whose Origin header names another site")


def owner_of(token: str, owners: Mapping[str, str]) -> str | None:
    """Compares digests, and all of them, so that the time taken tells nothing of any token or its length."""
    offered, found = _digest(token), None
    for known, owner in owners.items():
        if hmac.compare_digest(offered, _digest(known)):
            found = owner
    return found


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()


async def _authenticate(
    request: Request, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> str:
    owners = request.app.state.service.settings.tokens
    if not owners:
        return LOCAL_OWNER
    owner = owner_of(credentials.credentials, owners) if credentials else None
    if owner is None:
        detail = "the token is not known" if credentials else "send a token, as the header Authorization: Bearer TOKEN"
        raise ApiError(401, detail, headers={"WWW-Authenticate": "Bearer"})
    return owner


Owner = Annotated[str, Depends(_authenticate)]
