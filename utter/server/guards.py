"""Access control: the Host header, cross-site requests, and the token."""

import base64
import binascii
import hmac
import ipaddress
import socket
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import HTMLResponse, JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from utter.core.errors import InputError
from utter.server.limits import Refusal
from utter.server.openai_api import LISTS

HEALTH = "/health"
_WITHOUT_TOKEN = (HEALTH, *LISTS, "/page/page.css")  # the sign-in page needs its styles
_FOR_OTHER_SITES = ("/v1/", HEALTH)  # never the page's routes, which change corrections
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}
_SIGN_IN = Path(__file__).with_name("page") / "sign-in.html"
_CHALLENGE = {"www-authenticate": 'Basic realm="UTTER", charset="UTF-8"'}
_SECURITY_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def error_response(status: int, message: str) -> JSONResponse:
    """An error in the shape that OpenAI's clients read."""
    kind = "invalid_request_error" if status < 500 else "server_error"
    message = message.encode(errors="replace").decode()
    body = {"error": {"message": message, "type": kind, "param": None, "code": None}}
    return JSONResponse(body, status, _CHALLENGE if status == 401 else None)


def checked_origin(origin: str) -> str:
    """A site as a browser names it in the header Origin, or "*" for all."""
    scheme, _, site = origin.strip().lower().removesuffix("/").partition("://")
    if origin != "*" and not (scheme and site and "/" not in site):
        raise InputError(f"{origin!r} is no origin; give one such as https://chat.example:3000")
    return (
        origin
        if origin == "*"
        else f"{scheme}://{site.removesuffix(_DEFAULT_PORTS.get(scheme, ''))}"
    )


class Guards:
    """Middleware. `host` is where the server listens, and `names` are further names for it.

    Pages from the `origins` may ask for speech.
    """

    def __init__(
        self,
        app: ASGIApp,
        host: str,
        names: Iterable[str],
        token: str | None,
        origins: Iterable[str] = (),
    ) -> None:
        self._app, self._token, self._is_public = app, token, not is_loopback(host)
        self._origins = list(map(checked_origin, origins))
        self._with_cors = CORSMiddleware(
            self._guarded, self._origins, allow_methods=("GET", "POST"), allow_headers=("*",)
        )
        own = socket.gethostname().partition(".")[0]
        machine = (host, socket.gethostname(), own, f"{own}.local") if self._is_public else ()
        self._names = {name.lower() for name in (*names, *machine)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_shared = self._origins and scope.get("path", "").startswith(_FOR_OTHER_SITES)
        await (self._with_cors if is_shared else self._guarded)(scope, receive, send)

    async def _guarded(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SECURITY_HEADERS)
            await send(message)

        app = self._app
        try:
            if scope["type"] == "http":
                self._check(Headers(scope=scope), scope["method"], scope["path"])
        except Refusal as refusal:
            app = error_response(refusal.status, str(refusal))
            if (refusal.status, scope["path"]) == (401, "/"):  # a person is reading this
                app = HTMLResponse(_SIGN_IN.read_bytes(), 401, _CHALLENGE)
        await app(scope, receive, send_with_headers)

    def _check(self, headers: Headers, method: str, path: str) -> None:
        host = headers.get("host", "").lower()
        if not self._is_own_host(host):
            raise Refusal(403, f"{host[:80]!r} is not a name of this server; see --allow-host")
        follows_link = (method, path, headers.get("sec-fetch-dest")) == ("GET", "/", "document")
        foreign = headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        origin = headers.get("origin", f"http://{host}").lower()
        is_own = origin in (f"http://{host}", f"https://{host}") and (follows_link or not foreign)
        is_allowed = "origin" in headers and not {origin, "*"}.isdisjoint(self._origins)
        if not (is_own or (is_allowed and path.startswith(_FOR_OTHER_SITES))):
            raise Refusal(
                403, "requests from the pages of other sites are refused; see --allow-origin"
            )
        if self._token and path not in _WITHOUT_TOKEN:
            given = _token_in(headers.get("authorization", ""))
            if not hmac.compare_digest(given, self._token.encode()):
                raise Refusal(401, "give the server's token as the API key, or as the password")

    def _is_own_host(self, host: str) -> bool:
        """Guards against DNS rebinding: a name's owner can point it here, but not an address."""
        try:
            name = "" if "@" in host or "/" in host else urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        return is_loopback(name) or name in self._names or bool(self._is_public and _address(name))


def _token_in(authorization: str) -> bytes:
    """A program's bearer token, or the password that a browser asked for."""
    scheme, _, value = authorization.partition(" ")
    if scheme.lower() != "basic":
        return value.strip().encode("latin-1") if scheme.lower() == "bearer" else b""
    try:
        return base64.b64decode(value).partition(b":")[2]
    except (binascii.Error, ValueError):
        return b""
