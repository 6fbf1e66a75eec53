"""The body of a request, within its limits and with its fields checked."""

import asyncio
import json
from typing import Any, TypeVar

from starlette.requests import ClientDisconnect, Request

from utter.core.errors import InputError
from utter.server.limits import MAX_BODY, MAX_INPUT, TIMEOUT, Refusal

T = TypeVar("T")

_KINDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


async def bytes_of(request: Request, limit: int = MAX_BODY) -> bytes:
    too_large = Refusal(413, f"the request has over {limit:,} bytes")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(TIMEOUT):
            async for piece in request.stream():
                body += piece
                if len(body) > limit:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise Refusal(408, "the request did not arrive whole") from None
    return bytes(body)


class JsonBody:
    """A JSON object. A field that is null counts as absent."""

    def __init__(self, values: Any) -> None:
        if not isinstance(values, dict):
            raise InputError("the body must be a JSON object")
        self.values = values

    @classmethod
    async def of(cls, request: Request) -> "JsonBody":
        try:
            return cls(json.loads(await bytes_of(request)))
        except (ValueError, RecursionError) as error:
            raise InputError(f"the body is not JSON: {error}") from None

    def get(self, name: str, kind: type[T]) -> T | None:
        value: Any = self.values.get(name)
        if isinstance(value, str):
            value = _whole_characters(value)
        if value is None or type(value) is kind or (kind, type(value)) == (float, int):
            return value
        raise InputError(f"{name!r} must be {_KINDS[kind]}")

    def need(self, name: str, kind: type[T]) -> T:
        if (value := self.get(name, kind)) is None:
            raise InputError(f"{name!r} is missing")
        return value

    def text(self, name: str, limit: int = MAX_INPUT) -> str:
        text = self.need(name, str)
        if not text.strip():
            raise InputError(f"{name!r} is empty")
        if len(text) > limit:
            raise InputError(f"{name!r} has {len(text):,} characters; the limit is {limit:,}")
        return text

    def texts(self, name: str) -> list[str]:
        """A list of texts, which is empty if the field is absent."""
        values = self.values.get(name) or []
        if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
            raise InputError(f"{name!r} must be a list of texts")
        return list(map(_whole_characters, values))


def _whole_characters(text: str) -> str:
    """JSON can hold half a character, which could be neither stored nor sent back."""
    return text.encode(errors="replace").decode()
