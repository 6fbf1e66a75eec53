"""The application, and the process that listens for it."""

import asyncio
import signal
import socket
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack
from typing import Any, NamedTuple

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from utter.core.errors import InputError, UtterError, WorkspaceError
from utter.server import openai_api, web_page
from utter.server.announcing import announced
from utter.server.guards import HEALTH, Guards, error_response
from utter.server.limits import MAX_BODY, MAX_CONNECTIONS, STOPPING, TIMEOUT, Refusal
from utter.server.speaking import SpeechService
from utter.server.wyoming_api import Wyoming

_SHUTDOWN_SECONDS = 5  # that requests are given to end


class ListenSettings(NamedTuple):
    """Where the server listens, and whom it answers."""

    host: str
    port: int
    wyoming_host: str
    wyoming_port: int | None
    token: str | None
    allowed_hosts: Sequence[str]  # further names by which clients may reach it
    allowed_origins: Sequence[str] = ()  # sites whose pages may ask for speech
    announces: bool = False  # whether Wyoming is announced by zeroconf


def application(service: SpeechService, settings: ListenSettings) -> ASGIApp:
    async def health(request: Request) -> Response:
        return JSONResponse({"status": "ok", "speaking": service.busy})

    routes = [Route(HEALTH, health), *openai_api.routes(service), *web_page.routes(service)]
    handlers = dict.fromkeys((UtterError, Refusal, HTTPException), _error_handler)
    middleware = [Middleware(_answering_when_stopped)]
    app = Starlette(routes=routes, middleware=middleware, exception_handlers=handlers)
    names, origins = settings.allowed_hosts, settings.allowed_origins
    return Guards(app, settings.host, names, settings.token, origins)


def _answering_when_stopped(app: ASGIApp) -> ASGIApp:
    """uvicorn cancels the requests that outlast a shutdown, and would answer them with a 500."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        async def noting(message: Message) -> None:
            nonlocal has_begun
            has_begun = True
            await send(message)

        try:
            await app(scope, receive, noting)
        except asyncio.CancelledError:
            if not has_begun:
                await error_response(503, STOPPING)(scope, receive, send)

    return answer


async def _error_handler(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return error_response(error.status_code, error.detail)
    if isinstance(error, Refusal):
        return error_response(error.status, str(error))
    return error_response(500 if isinstance(error, WorkspaceError) else 400, str(error))


class _TimeoutProtocol(H11Protocol):
    """Closes a connection that completes no request in time, which uvicorn would keep for ever."""

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._deadline = self.loop.call_later(TIMEOUT, self._check)

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        super().connection_lost(exc)

    def _check(self, earlier: object = None) -> None:
        """`earlier` is the request that was being served at the last check."""
        if self.cycle is earlier and (self.cycle is None or self.cycle.response_complete):
            self.transport.close()
        else:
            self._deadline = self.loop.call_later(TIMEOUT, self._check, self.cycle)


class _Server(uvicorn.Server):
    """Stops the `other_side`, which is Wyoming, in the same seconds that it gives its requests."""

    other_side: AsyncExitStack

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await asyncio.gather(super().shutdown(sockets), self.other_side.aclose())


def serve(
    service: SpeechService, settings: ListenSettings, ready: Callable[[int, int | None], None]
) -> None:
    """Serve until SIGINT or SIGTERM. `ready` is told the ports, once they are open."""
    http = _listening_socket(settings.host, settings.port, "--port")
    wyoming = None
    if settings.wyoming_port is not None:
        wyoming = _listening_socket(settings.wyoming_host, settings.wyoming_port, "--wyoming-port")
    config = uvicorn.Config(
        application(service, settings),
        http=_TimeoutProtocol,
        ws="none",
        lifespan="off",
        log_level="warning",
        proxy_headers=False,
        server_header=False,
        limit_concurrency=MAX_CONNECTIONS,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    clients = Wyoming(service)
    server = _Server(config)
    # uvicorn raises a signal again when it has shut down, which would kill us before we have.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: setattr(server, "should_exit", True))

    async def run() -> None:
        async with AsyncExitStack() as wyoming_side:
            if wyoming:
                listener = await asyncio.start_server(clients, sock=wyoming, limit=MAX_BODY)
                wyoming_side.push_async_callback(clients.close, _SHUTDOWN_SECONDS)
                wyoming_side.callback(listener.close)
                if settings.announces:
                    await wyoming_side.enter_async_context(announced(*wyoming.getsockname()[:2]))
            server.other_side = wyoming_side
            ready(http.getsockname()[1], wyoming.getsockname()[1] if wyoming else None)
            try:
                await server.serve([http])
            finally:
                service.close()

    asyncio.run(run())


def _listening_socket(host: str, port: int, flag: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise InputError(f"cannot listen on {host} port {port}: {cause}; see {flag}") from None
    # Sound goes out in small pieces, none of which should wait for the last to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
