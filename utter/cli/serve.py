"""`utter serve`: the teaching page, and speech for other programs."""

from threading import Thread
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options, voice_options
from utter.cli.console import note, warn
from utter.cli.inputs import user_abbreviations
from utter.core.errors import InputError
from utter.speech.voices import DEFAULT_VOICE

_LOOPBACK = "127.0.0.1"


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
    allow_origin: Annotated[
        list[str] | None,
        Option(metavar="URL", help="A site whose pages may ask for speech, or * for all."),
    ] = None,
    zeroconf: Annotated[
        bool, Option(help="Beyond loopback, announce Wyoming so that Home Assistant finds it.")
    ] = True,
    voice: Annotated[
        list[str] | None,
        Option(metavar="NAME|PATH", help="The default voice. Repeat it to offer more files."),
    ] = None,
    speaker: voice_options.SpeakerName = None,
    download: voice_options.Download = False,
    abbreviations: options.AbbreviationFiles = None,
    name_emoji: options.NameEmoji = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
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
        from utter.server.running import ListenSettings, serve
        from utter.server.speaking import SpeechService
    except ModuleNotFoundError as error:
        raise InputError(
            f'the server needs {error.name}; in a clone, run pip install ".[serve]"'
        ) from None
    if not is_loopback(host) and not token:
        raise InputError(f"on {host} other machines could change your corrections; give --token")
    if lexicon and not lexicon[-1].exists():
        lexicon[-1].touch()
        note(f"{lexicon[-1]} is a new lexicon, to which the page will write")
    own_abbreviations = user_abbreviations(abbreviations)
    utter = Utter(
        model, workspace, abbreviations=own_abbreviations, lexicon=lexicon, name_emoji=name_emoji
    )
    voices = voice or [DEFAULT_VOICE]
    # Each voice is loaded now, so that a bad one is reported here. The default is loaded last,
    # since only the latest few stay in memory.
    for other in reversed(voices[1:]):
        utter.speaker(voice=other, download=download)
    utter.speaker(voice=voices[0], speaker=speaker, download=download)
    service = SpeechService(utter, voices, speaker)

    def ready(port: int, wyoming_port: int | None) -> None:
        address = {"0.0.0.0": _LOOPBACK, "::": "::1"}.get(host, host)
        name = f"[{address}]" if ":" in address else address
        if wyoming_port and not is_loopback(wyoming_host):
            warn(f"Wyoming has no authentication: whoever reaches {wyoming_host} can have it speak")
        elif wyoming_port and not is_loopback(host):
            warn("Wyoming has no authentication, so it stays on loopback; see --wyoming-host")
        if wyoming_port:
            note(f"Wyoming is at tcp://{wyoming_host}:{wyoming_port}")
        note(f"The page is at http://{name}:{port}/ and Ctrl-C stops it")
        Thread(target=service.warm_up, daemon=True).start()

    settings = ListenSettings(
        host,
        port,
        wyoming_host,
        wyoming_port,
        token,
        allow_host or (),
        allow_origin or (),
        announces=zeroconf and not is_loopback(wyoming_host),
    )
    serve(service, settings, ready)
