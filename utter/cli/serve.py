"""`utter serve`: the teaching page, and speech for other programs."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from threading import Thread
from typing import Annotated, Any

from typer import Option

from utter.api import Utter
from utter.cli import options, voice_options
from utter.cli.console import note, warn
from utter.cli.explain import SOURCES, taught_fields
from utter.cli.questions import phone_examples
from utter.cli.running_text import AbbreviationsFile, read_abbreviations
from utter.core.errors import InputError, UtterError
from utter.core.kernels import expect_work
from utter.speech.speaker import SpeechPipeline
from utter.speech.voices import DEFAULT_VOICE
from utter.teaching.question import Question

_LOOPBACK = "127.0.0.1"
_IN_TEXT = {
    "homograph": "the sense that the words around it suggest",
    "letter": "it is read out",
    "modern": "the list of modern words",
    "parts": "the words that it is made of",
}


def command(
    host: Annotated[
        str, Option(help="Where to listen. Beyond loopback, give --token.")
    ] = _LOOPBACK,
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any that is free.")] = 8765,
    wyoming_port: Annotated[
        int | None, Option(min=0, max=65535, help="Speak Wyoming too, here. 10200 is usual.")
    ] = None,
    wyoming_host: Annotated[
        str, Option(help="Where Wyoming listens. It has no authentication.")
    ] = _LOOPBACK,
    token: Annotated[
        str | None,
        Option(envvar="UTTER_TOKEN", help="The API key of programs, and the page's password."),
    ] = None,
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="Another name by which clients reach it.")
    ] = None,
    voice: Annotated[
        list[str] | None,
        Option(metavar="NAME|PATH", help="The default voice. Repeat it to offer more files."),
    ] = None,
    speaker: voice_options.SpeakerName = None,
    download: voice_options.Download = False,
    abbreviations: AbbreviationsFile = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Teach it in a browser, and give its voice to Home Assistant or any OpenAI client.

    \b
    Examples:
      utter serve
      utter serve --voice en_US-ljspeech-medium --download
      utter serve --host 0.0.0.0 --token SECRET --wyoming-host 0.0.0.0 --wyoming-port 10200
    """
    try:
        from utter.server.guards import is_loopback
        from utter.server.running import Listening, serve
        from utter.server.speaking import Speaking
        from utter.server.web_page import Wording
    except ModuleNotFoundError as error:
        raise InputError(
            f'the server needs {error.name}; in a clone, run pip install ".[serve]"'
        ) from None
    if not is_loopback(host) and not token:
        raise InputError(f"on {host} other machines could change your corrections; give --token")
    utter = Utter(model, workspace, abbreviations=read_abbreviations(abbreviations))
    voices = voice or [DEFAULT_VOICE]
    for at in reversed(range(len(voices))):  # so that a bad voice is reported here
        SpeechPipeline(None, voice=voices[at], speaker=None if at else speaker, download=download)
    speaking = Speaking(utter, voices, speaker)

    def ready(port: int, wyoming_port: int | None) -> None:
        name = {"0.0.0.0": _LOOPBACK, "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
        if wyoming_port and not is_loopback(wyoming_host):
            warn(f"Wyoming has no authentication: whoever reaches {wyoming_host} can have it speak")
        elif wyoming_port and not is_loopback(host):
            warn("Wyoming has no authentication, so it stays on loopback; see --wyoming-host")
        if wyoming_port:
            note(f"Wyoming is at tcp://{wyoming_host}:{wyoming_port}")
        note(f"The page is at http://{name}:{port}/ and Ctrl-C stops it")
        Thread(target=_warm_up, args=(utter, speaking.voice(None)), daemon=True).start()

    wording = Wording(partial(_why, utter), lambda: phone_examples(utter._pronouncer(), "arpabet"))
    where = Listening(host, port, wyoming_host, wyoming_port, token, allow_host or ())
    serve(speaking, wording, where, ready)


def _warm_up(utter: Utter, voice: dict[str, Any]) -> None:
    """A server is bulk work, and it is better to compile now than in the midst of a request."""
    with suppress(UtterError):
        # The voice first, since every request needs it. Only unknown words need the rules.
        next(utter.stream("It is ready. " * 100, sample_rate=24_000, **voice))
        expect_work(3600)
        utter.transcribe("A zorblefrat is ready.")


def _why(utter: Utter, question: Question) -> Iterator[tuple[str, str]]:
    sure = "" if question.confidence is None else f", {question.confidence:.0%} sure"
    yield "source", (_IN_TEXT | SOURCES).get(question.source, question.source) + sure
    parts = (f"{letters} = {' '.join(phones) or 'silent'}" for letters, phones in question.clusters)
    yield "letters", ", ".join(parts)
    yield from taught_fields(utter._pronouncer(), question.context[1] or question.word)
