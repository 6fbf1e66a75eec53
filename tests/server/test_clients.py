"""What Home Assistant, Open WebUI and OpenAI's clients rely on, asked as they ask it."""

import asyncio
import base64
import http.client
import json
import socket
import subprocess
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import openai
import pytest
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeVoice,
)

from tests.fixtures.tiny_voices import piper_voice
from tests.server.test_speech_calls import (
    SPEECH,
    TEXT,
    audio_of,
    events_until,
    expected,
    request,
    speak,
    wait_until_speaking,
    wyoming,
)
from utter import Utter, UtterError
from utter.server import announcing, speaking

SITE = "https://chat.example"
BREAKS = "<speak>Hello" + '<break time="20s"/>' * 200 + "</speak>"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def guarded(serving, tmp_path_factory):
    """A server with a token, a site that may call it, and a British voice beside the default."""
    folder = tmp_path_factory.mktemp("guarded")
    british = piper_voice(folder / "en_GB-tiny-low.onnx", accent="en-gb-x-rp")
    flags = (
        "--token",
        "sesame",
        "--allow-origin",
        f"{SITE}/",
        "--voice",
        "tract",
        "--voice",
        british,
    )
    with serving(folder / "workspace", *flags) as running:
        running.british = british
        yield running


def synthesized(server, *events):
    async def talk(client):
        for event in events:
            await client.write_event(event.event())
        answers = [await client.read_event()]
        while answers[-1].type not in ("audio-stop", "error"):
            answers.append(await client.read_event())
        return answers

    return wyoming(server, talk)


def test_the_first_voice_by_description_is_the_servers_own(guarded):
    async def talk(client):
        await client.write_event(Describe().event())
        return Info.from_event(await client.read_event()).tts[0].voices

    voices = sorted(wyoming(guarded, talk), key=lambda voice: voice.description or voice.name)
    assert next(voice.name for voice in voices if "en_US" in voice.languages) == "tract"


@pytest.mark.parametrize("language", ["en-GB", "en_GB", "en", "de"])
def test_a_language_chooses_its_voice_or_else_the_default(guarded, language):
    answers = synthesized(guarded, Synthesize("Hello", SynthesizeVoice(language=language)))
    voice = guarded.british if "GB" in language else "tract"
    assert audio_of(answers) == expected(guarded, "Hello", voice=voice)


def test_the_format_of_a_text_is_honoured(guarded):
    text, voice = '<speak>We <break time="2s"/> run</speak>', SynthesizeVoice("formant")

    def said(text_format):
        asked = Synthesize(text, voice).event()
        asked.data["text_format"] = text_format
        return synthesized(guarded, SimpleNamespace(event=lambda: asked))

    for text_format, markup in (("ssml", "ssml"), ("text", "none")):
        assert audio_of(said(text_format)) == expected(
            guarded, text, voice="formant", markup=markup
        )
    assert "text_format" in said("html")[-1].data["text"]


def test_only_the_lists_of_names_need_no_token(guarded):
    voices = json.loads(request(guarded, "/v1/audio/voices")[1])["voices"]
    assert voices[:2] == [{"id": name, "name": name} for name in ("tract", "en_GB-tiny-low")]
    assert json.loads(request(guarded, "/v1/audio/models")[1])["models"][0]["id"] == "utter"
    assert request(guarded, SPEECH, {"input": "Hello"})[0] == 401
    assert request(guarded, "/v1/models")[0] == 401


def test_models_are_listed_and_retrieved_and_speech_comes_as_events(guarded):
    http_client = openai.DefaultHttpxClient(trust_env=False)
    with openai.OpenAI(
        base_url=f"{guarded.url}/v1", api_key="sesame", http_client=http_client
    ) as ai:
        assert ai.models.retrieve("utter") == ai.models.list().data[0]
        assert ai.models.retrieve("utter").created > 0
        with pytest.raises(openai.NotFoundError):
            ai.models.retrieve("other")
        asked = {"model": "utter", "voice": "formant", "response_format": "pcm", "input": TEXT}
        with ai.audio.speech.with_streaming_response.create(stream_format="sse", **asked) as answer:
            assert answer.headers["content-type"] == "text/event-stream"
            *deltas, done = (
                json.loads(line[len("data:") :]) for line in answer.iter_lines() if line
            )
    assert {each["type"] for each in deltas} == {"speech.audio.delta"} and len(deltas) > 1
    audio = b"".join(base64.b64decode(each["audio"]) for each in deltas)
    assert audio == expected(guarded, voice="formant") and done["type"] == "speech.audio.done"


@pytest.mark.tools
def test_aac_decodes_to_the_speech(guarded, need):
    need("ffmpeg")
    data = speak(guarded, key="sesame", voice="formant", response_format="aac")
    decoding = ["ffmpeg", "-v", "error", "-f", "aac", "-i", "-", "-f", "s16le", "-"]
    samples = np.frombuffer(subprocess.check_output(decoding, input=data), "<i2")
    own = np.frombuffer(expected(guarded, voice="formant"), "<i2")
    assert len(samples) == pytest.approx(len(own), abs=3000)
    assert samples.std() == pytest.approx(own.std(), rel=0.1)


def test_an_allowed_site_may_ask_for_speech_and_for_nothing_else(guarded):
    def ask(method, path, origin, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers |= {"origin": origin, "sec-fetch-site": "cross-site"}
        with closing(http.client.HTTPConnection("127.0.0.1", guarded.port)) as connection:
            body = json.dumps({"input": "Hello", "voice": "formant"}) if method == "POST" else None
            connection.request(method, path, body, headers)
            answer = connection.getresponse()
            return answer.status, answer.getheader("access-control-allow-origin")

    preflight = {
        "access_control_request_method": "POST",
        "access_control_request_headers": "authorization,content-type,x-stainless-os",
    }
    key = {"authorization": "Bearer sesame"}
    assert ask("OPTIONS", SPEECH, SITE, **preflight) == (200, SITE)
    assert ask("POST", SPEECH, SITE, **key) == (200, SITE)
    assert ask("POST", SPEECH, SITE) == (401, SITE)
    assert ask("POST", SPEECH, "https://other.example", **key) == (403, None)
    assert ask("POST", "/page/history", SITE, **key) == (403, None)


def test_an_origin_that_is_none_is_refused(cli):
    assert "is no origin" in cli("serve", "--port", 0, "--allow-origin", "chat.example").err


def test_hours_of_pauses_are_refused_on_every_route(guarded):
    with pytest.raises(openai.BadRequestError, match="seconds of pauses"):
        speak(guarded, BREAKS, key="sesame")
    status, body = request(guarded, "/page/speak", {"text": BREAKS}, Authorization="Bearer sesame")
    assert status == 400 and b"seconds of pauses" in body
    voice = SynthesizeVoice("formant")
    assert [each.type for each in synthesized(guarded, Synthesize(BREAKS, voice))] == ["error"]
    answers = synthesized(
        guarded, SynthesizeStart(voice), SynthesizeChunk(BREAKS), SynthesizeStop()
    )
    assert "seconds of pauses" in answers[-1].data["text"]
    assert len(audio_of(answers)) < 320 * 2 * 24_000


def test_sound_past_the_limit_is_broken_off():
    speech = speaking._limited(Utter("tree").stream("We run. " * 200, voice="formant"), 60)
    with pytest.raises(UtterError, match="over 1 minutes of sound"):
        assert sum(part.duration for part in speech) <= 60


def test_a_piper_voice_has_its_own_default_speaker(tmp_path):
    voice = piper_voice(tmp_path / "pair.onnx", speakers=("ann", "bob"), default_speaker_id=1)
    ann, bob, default = (
        Utter("tree").speak("Hello", voice=voice, speaker=name).to_wav()
        for name in ("ann", "bob", None)
    )
    assert ann != bob == default


def test_a_stopping_server_gives_both_ports_time_and_then_says_why(serving, tmp_path):
    async def talk(finishing):
        async with AsyncTcpClient("127.0.0.1", server.wyoming) as lingering:
            for client in (finishing, lingering):
                await client.write_event(SynthesizeStart(SynthesizeVoice("formant")).event())
                await client.write_event(SynthesizeChunk("We run. We ").event())
                await events_until(client, "audio-chunk")
            server.process.terminate()
            await asyncio.sleep(1)
            for event in (SynthesizeChunk("live."), SynthesizeStop()):
                await finishing.write_event(event.event())
            await events_until(finishing, "synthesize-stopped")
            return (await events_until(lingering, "error"))[-1]

    with serving(tmp_path / "own") as server:
        speak(server, voice="formant")
        wait_until_speaking(server, 0)
        with socket.create_connection(("127.0.0.1", server.port), 60) as late:
            head = f"POST {SPEECH} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 99\r\n\r\n{{"
            late.sendall(head.encode())
            assert "is stopping" in wyoming(server, talk).data["text"]
            answer = late.makefile().read()
        assert answer.startswith("HTTP/1.1 503") and "is stopping" in answer
        assert server.process.wait(60) == 0


class Responder:
    """Stands in for zeroconf's responder, so that a test sends nothing to the network."""

    def __init__(self, told, fault=None):
        self.told, self.fault = told, fault

    async def __aenter__(self):
        return self

    async def __aexit__(self, *_):
        self.told.append("withdrawn")

    async def async_register_service(self, service, **_):
        if self.fault:
            raise self.fault
        self.told.append((service.type, service.parsed_addresses(), service.port))


@pytest.mark.parametrize("fault", [None, OSError("no multicast")])
def test_wyoming_is_announced_while_it_runs_and_a_failure_only_warns(monkeypatch, caplog, fault):
    async def run():
        async with announcing.announced("0.0.0.0", 10200):
            await asyncio.sleep(0.01)

    told = []
    ips = [SimpleNamespace(ip=ip) for ip in ("127.0.0.1", "192.0.2.7", ("2001:db8::1", 0, 0))]
    monkeypatch.setattr("ifaddr.get_adapters", lambda: [SimpleNamespace(ips=ips)])
    monkeypatch.setattr("zeroconf.asyncio.AsyncZeroconf", lambda: Responder(told, fault))
    asyncio.run(run())
    announcement = [] if fault else [("_wyoming._tcp.local.", ["192.0.2.7"], 10200)]
    assert told == [*announcement, "withdrawn"] and ("not announced" in caplog.text) == bool(fault)
