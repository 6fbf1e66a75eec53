// Playing what the server speaks. One sound plays at a time, and it begins with its first piece.

import { guarded } from "./actions.js";
import { $, asSentence, element, icon, send } from "./common.js";

const SAMPLE_RATE = 24000; // the server's, so that pieces join without a click
const SECONDS_AHEAD = 10; // the most sound that is fetched before it is heard
const LEAD_SECONDS = 0.05;
const TICK_MS = 40;

let context = null;
let playing = null; // the controller that stops the present sound

export const stop = () => playing?.abort();

/** Some browsers allow sound only if it is set up during a press, and not when an answer comes. */
function wake() {
  context ??= new AudioContext({ sampleRate: SAMPLE_RATE });
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // heard on a muted iPhone too
  if (context.state !== "running") context.resume();
}

/**
 * Speak a text or phones, and give whether it was heard to its end.
 * `onState` is told "waiting", "playing" and at last "idle". `onWord` is told the offset of each
 * word as it is said. The pieces before the offset `skipTo` are dropped.
 */
export async function play(fields, { onState, onWord = () => {}, skipTo = 0 }) {
  stop();
  wake();
  const own = (playing = new AbortController());
  const output = new GainNode(context);
  const words = []; // those still to be said, with their times on the context's clock
  let end = 0;
  const tick = async () => {
    while (words.length && words[0].time <= context.currentTime) onWord(words.shift().start);
    await new Promise((resolve) => setTimeout(resolve, TICK_MS));
  };
  const finish = () => {
    output.disconnect();
    onState("idle");
  };
  output.connect(context.destination);
  own.signal.onabort = finish;
  onState("waiting");

  let isFetched = false;
  const heard = (async () => {
    while (!own.signal.aborted && !(isFetched && context.currentTime >= end)) await tick();
  })();
  try {
    for await (const piece of pieces({ ...fields, voice: $("voice").value }, own.signal)) {
      if (!end && skipTo && !piece.words.some((word) => word.start >= skipTo)) continue;
      const buffer = await context.decodeAudioData(bytesOf(piece.wav).buffer);
      if (own.signal.aborted) break;
      if (!end) onState("playing");
      const begin = Math.max(end, context.currentTime + LEAD_SECONDS);
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(output);
      source.start(begin);
      end = begin + buffer.duration;
      words.push(...piece.words.map((word) => ({ start: word.start, time: begin + word.from })));
      while (!own.signal.aborted && end - context.currentTime > SECONDS_AHEAD) await tick();
    }
    isFetched = true;
    await heard;
    return !own.signal.aborted;
  } catch (error) {
    if (own.signal.aborted) return false;
    throw error instanceof TypeError ? new Error("The server stopped answering while it spoke.") : error;
  } finally {
    own.abort();
  }
}

async function* pieces(fields, signal) {
  const reader = (await send("speak", fields, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      const piece = JSON.parse(line);
      if (piece.error) throw new Error(asSentence(piece.error.message));
      yield piece;
    }
  }
}

function bytesOf(base64) {
  const characters = atob(base64);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}

/** Play a sound, and show on a button how far that has come. */
export function playOn(button, fields) {
  return play(fields, { onState: (state) => (button.dataset.state = state) });
}

export function playButton(label, fields, name = `play ${label}`) {
  const button = element("button", { className: "play", ariaLabel: `Play ${label}`, name }, icon("play"));
  button.onclick = guarded(() => playOn(button, fields));
  return button;
}

document.addEventListener("click", wake, true);
