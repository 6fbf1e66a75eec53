"""A real server, driven by the official clients of OpenAI and Wyoming."""

import asyncio
import http.client
import io
import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import openai
import pytest
import soundfile
from wyoming.audio import AudioChunk
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeVoice,
)

from tests.fixtures.tiny_voices import piper_voice, snapshot
from utter import Utter
from utter.server.guards import Guards
from utter.server.limits import MAX_BODY, MAX_SPEAKING, Refusal
from utter.speech.voices import DEFAULT_VOICE, VOICES

TEXT = "Hello there. We run the engine, and it is nice."
SPEECH = "/v1/audio/speech"


def speak(server, text=TEXT, key="none", **options):
    options = {"model": "tts-1", "voice": "alloy", "response_format": "pcm"} | options
    http_client = openai.DefaultHttpxClient(trust_env=False)
    url = f"{server.url}/v1"
    with openai.OpenAI(base_url=url, api_key=key, max_retries=0, http_client=http_client) as client:
        return client.audio.speech.create(input=text, **options).content


def expected(server, text=TEXT, **options):
    return Utter(workspace=server.folder).speak(text, sample_rate=24_000, **options).to_wav()[44:]


def request(server, path, body=None, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
        body = json.dumps(body) if isinstance(body, dict) else body
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("POST" if body is not None else "GET", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read()


def wait_until_speaking(server, count):
    for _ in range(1200):
        if json.loads(request(server, "/health")[1])["speaking"] == count:
            return
        time.sleep(0.05)
    pytest.fail(f"the server never had {count} texts")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mp3", "opus", "flac", "wav"])
def test_each_format_decodes_to_the_speech_and_is_always_the_same(server, kind):
    data, own = speak(server, response_format=kind), np.frombuffer(expected(server), "<i2")
    samples, rate = soundfile.read(io.BytesIO(data), dtype="int16")
    assert (rate, data) == (24_000, speak(server, response_format=kind))
    assert len(samples) == pytest.approx(len(own), abs=0.15 * rate)
    assert samples.std() == pytest.approx(own.std(), rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wav", "flac"])
def test_a_long_text_is_streamed_with_no_length_and_loses_nothing(server, kind):
    text = " ".join([TEXT] * 12)
    data, own = speak(server, text, response_format=kind), expected(server, text)
    if kind == "flac":  # libsndfile reads none without its length, which is 36 bits of the head
        assert data[22:26] == bytes(4)
        data = data[:22] + (len(own) // 2).to_bytes(4, "big") + data[26:]
    assert soundfile.read(io.BytesIO(data), dtype="int16")[0].tobytes() == own


@pytest.mark.slow
def test_natural_voices_are_offered_by_name_and_never_fetched(serving, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path / "hub"))
    own = piper_voice(tmp_path / "pair.onnx", speakers=("ann", "bob"))
    with serving(tmp_path / "own", "--voice", own, "--speaker", "bob") as server:
        texts = [f"{TEXT} It is {number}." for number in range(32)]
        with ThreadPoolExecutor(32) as threads:
            sounds = list(threads.map(lambda text: speak(server, text), texts))
        assert sounds == [expected(server, text, voice=own, speaker="bob") for text in texts]
        ann = speak(server, voice="pair", extra_body={"speaker": "ann"})
        assert ann == expected(server, voice=own)
        for name in (str(own), "en_US-tiny-low"):
            with pytest.raises(openai.BadRequestError, match="unknown voice"):
                speak(server, voice=name)
        folder = snapshot(tmp_path / "hub", "rhasspy/piper-voices") / "en/en_US/tiny/low"
        fetched = piper_voice(folder / "en_US-tiny-low.onnx")
        assert speak(server, voice="en_US-tiny-low") == expected(server, voice=fetched)
        read = json.loads(request(server, "/page/read", {"text": "We run, zorbit."})[1])
        assert [word["doubtful"] for word in read["words"]] == [False, False, True]

        async def describe():
            async with AsyncTcpClient("127.0.0.1", server.wyoming) as client:
                await client.write_event(Describe().event())
                return Info.from_event(await client.read_event()).tts[0].voices

        first, *_, last = asyncio.run(describe())
        assert [each.name for each in (first, *first.speakers, last)] == [
            *("pair", "ann", "bob", "en_US-tiny-low")
        ]


@pytest.mark.slow
def test_speed_and_voice_are_followed_and_mp3_is_the_default(server):
    assert speak(server, speed=2, voice="deep") == expected(server, rate=2, voice="deep")
    data = request(server, SPEECH, {"input": "Hello"})[1]
    assert soundfile.info(io.BytesIO(data)).format == "MP3"
    assert {"id": "deep", "name": "deep"} in json.loads(request(server, "/v1/audio/voices")[1])[
        "voices"
    ]
    assert json.loads(request(server, "/v1/audio/models")[1])["models"][0]["id"] == "utter"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"text": "a" * 4097}, "the limit is 4,096"),
        ({"text": " "}, "is empty"),
        ({"text": 7}, "must be text"),
        ({"text": "Hello. It is [a](/QQ AA1/)."}, "QQ"),
        ({"speed": 5}, "0.25 to 4"),
        ({"speed": True}, "must be a number"),
        ({"response_format": "midi"}, "midi"),
        ({"voice": "../voices/john.txt"}, "unknown voice"),
    ],
)
def test_bad_input_is_a_400_that_names_the_cause(server, options, cause):
    with pytest.raises(openai.BadRequestError, match=cause):
        speak(server, **options)


def test_bodies_that_are_no_request_are_refused(server):
    assert [request(server, SPEECH, body)[0] for body in ("{", "[]", "[" * 100_000)] == [400] * 3
    assert request(server, SPEECH, "", Content_Length=str(MAX_BODY + 1))[0] == 413


@pytest.mark.slow
def test_many_requests_at_once_give_what_one_at_a_time_gives(server):
    texts = [f"{TEXT} Number {number} is a zorb{'ai'[number % 2]}t." for number in range(32)]

    def sound(text):
        return request(server, SPEECH, {"input": text, "response_format": "pcm"})

    with ThreadPoolExecutor(32) as threads:
        assert list(threads.map(sound, texts)) == [(200, expected(server, text)) for text in texts]


@pytest.mark.slow
def test_a_correction_and_a_generation_are_heard_in_the_next_request(server, cli):
    heard = [speak(server, "blarnik colonel")]
    for command in (("correct", "blarnik", "ZH OY1 ZH"), ("generations", "base", "tree")):
        assert cli(*command, "--workspace", server.folder).code == 0
        heard.append(speak(server, "blarnik colonel"))
        assert heard[-1] == expected(server, "blarnik colonel") != heard[-2]


@pytest.mark.parametrize("kind", ["pcm", "wav", "flac"])
def test_sound_comes_before_the_end_and_a_client_that_hangs_up_stops_its_work(server, kind):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
        body = {"input": "99 is nice. " * 340, "response_format": kind, "speed": 0.25}
        connection.request("POST", SPEECH, json.dumps(body))
        with connection.getresponse() as response:
            assert len(response.read(4800)) == 4800
            wait_until_speaking(server, 1)
    wait_until_speaking(server, 0)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost@rebound.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ],
)
def test_foreign_names_and_pages_are_refused(server, headers):
    assert request(server, SPEECH, {"input": "Hello"}, Origin=server.url)[0] == 200
    assert request(server, SPEECH, {"input": "Hello"}, **headers)[0] == 403
    assert request(server, "/page/export", **headers)[0] == 403


def test_beyond_loopback_addresses_and_given_names_are_ours():
    guards = Guards(None, "0.0.0.0", ["Voice.Home"], None)
    for host in ("192.0.2.7:8765", "[2001:db8::1]", "voice.home:80"):
        guards._check({"host": host}, "GET", "/")
    with pytest.raises(Refusal, match="--allow-host"):
        guards._check({"host": "rebound.example"}, "GET", "/")


def test_a_token_is_needed_beyond_loopback_and_a_port_must_be_free(cli, server):
    assert "give --token" in cli("serve", "--host", "0.0.0.0").err
    assert "see --port" in cli("serve", "--port", server.port).err


@pytest.mark.slow
def test_a_token_guards_all_but_health_and_the_server_stops_cleanly(serving, tmp_path):
    with serving(tmp_path / "own", "--token", "sesame") as server:
        assert speak(server, "Hello", key="sesame")
        with pytest.raises(openai.AuthenticationError):
            speak(server, key="sesam")
        assert [request(server, path)[0] for path in ("/", "/health")] == [401, 200]
        assert request(server, "/", Authorization="Basic OnNlc2FtZQ==")[0] == 200
        with socket.create_connection(("127.0.0.1", server.wyoming)):
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(60) == 0


@pytest.mark.slow
def test_a_killed_server_loses_no_acknowledged_correction(serving, tmp_path):
    with serving(tmp_path / "own") as server:
        answer = {"text": "a cat", "at": 2, "phones": "K AA1 T"}
        plan = json.loads(request(server, "/page/preview", answer)[1])["plan"]
        assert request(server, "/page/save", {"plan": plan})[0] == 200
        server.process.kill()
    assert list(map(str, Utter(workspace=server.folder).corrections())) == ["cat K AA1 T"]


def wyoming(server, talk):
    async def run():
        async with asyncio.timeout(200), AsyncTcpClient("127.0.0.1", server.wyoming) as client:
            return await talk(client)

    return asyncio.run(run())


async def events_until(client, last):
    events = [await client.read_event()]
    while events[-1].type != last:
        events.append(await client.read_event())
    return events


def audio_of(events):
    return b"".join(AudioChunk.from_event(e).audio for e in events if e.type == "audio-chunk")


def test_wyoming_describes_itself_and_speaks(server):
    async def talk(client):
        await client.write_event(Describe().event())
        (program,) = Info.from_event(await client.read_event()).tts
        await client.write_event(Synthesize(TEXT, SynthesizeVoice("deep")).event())
        return program, await events_until(client, "audio-stop")

    program, events = wyoming(server, talk)
    assert [voice.name for voice in program.voices][1:] == [v for v in VOICES if v != DEFAULT_VOICE]
    assert program.supports_synthesize_streaming and events[0].data["rate"] == 24_000
    assert audio_of(events) == expected(server, voice="deep")


def test_a_wyoming_stream_sounds_before_its_end_and_is_not_spoken_twice(server):
    async def talk(client):
        for event in (SynthesizeStart(), SynthesizeChunk(TEXT[:9]), SynthesizeChunk(TEXT[9:27])):
            await client.write_event(event.event())
        events = await events_until(client, "audio-chunk")
        for event in (SynthesizeChunk(TEXT[27:]), Synthesize(TEXT), SynthesizeStop()):
            await client.write_event(event.event())
        return events + await events_until(client, "synthesize-stopped")

    assert audio_of(wyoming(server, talk)) == expected(server)


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (b'{"type": "synthesize", "payload_length": 99999999999}\n', "an event of over"),
        (b'{"type": "synthesize", "data": {"text": 5}}\n', "must be text"),
        (b'{"type": "synthesize", "data": {"text": "a", "voice": {"name": "/x"}}}\n', "voice"),
        (b"[]\n", "no Wyoming event"),
    ],
)
def test_a_bad_wyoming_event_gets_an_error(server, sent, cause):
    with socket.create_connection(("127.0.0.1", server.wyoming), 60) as connection:
        connection.sendall(sent)
        assert cause in connection.makefile().read()


@pytest.mark.slow
def test_work_past_the_limit_is_refused_at_once(server):
    address = "127.0.0.1", server.wyoming
    waiting = [socket.create_connection(address) for _ in range(MAX_SPEAKING)]
    for connection in waiting:
        connection.sendall(b'{"type": "synthesize-start"}\n')
    wait_until_speaking(server, MAX_SPEAKING)
    assert request(server, SPEECH, {"input": "Hello"})[0] == 429
    for connection in waiting:
        connection.close()
    wait_until_speaking(server, 0)
