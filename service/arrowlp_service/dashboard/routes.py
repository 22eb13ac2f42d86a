"""The dashboard at `/`. Its files hold no data, so they need no token."""

import functools
import hashlib

from fastapi import APIRouter, Request, Response

from arrowlp_service.contract.api_errors import ApiError
from arrowlp_service.dashboard import ONLY_TEXT, STATIC
from arrowlp_service.dashboard.bundle import bundle

ENTRY = STATIC / "app" / "main.js"
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    f"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; {ONLY_TEXT}"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
async def page(request: Request) -> Response:
    content = _files()["index.html"][0]
    if request.app.state.service.settings.tokens:
        # So that the page asks for a token at once, without first being refused.
        content = content.replace(b"<html ", b'<html data-tokens="on" ', 1)
    return Response(content, media_type="text/html", headers=HEADERS)


@router.api_route("/static/{name:path}", methods=["GET", "HEAD"])
async def static_file(request: Request, name: str) -> Response:
    if name not in _files() or name == "index.html":
        raise ApiError(404, "the dashboard has no such file")
    content, media_type, tag = _files()[name]
    headers = HEADERS | {"ETag": tag}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    return Response(content, media_type=media_type, headers=headers)


@functools.cache
def _files() -> dict[str, tuple[bytes, str, str]]:
    """By name, so that nothing from a request becomes a path."""
    files = {}
    for path in STATIC.rglob("*"):
        if path.suffix in MEDIA_TYPES:
            content = bundle(path).encode() if path == ENTRY else path.read_bytes()
            tag = f'"{hashlib.sha256(content).hexdigest()[:20]}"'
            files[path.relative_to(STATIC).as_posix()] = content, MEDIA_TYPES[path.suffix], tag
    return files
