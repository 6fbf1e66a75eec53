// Text to phones, by rules that UTTER learned and froze. An ES module for browsers and node.
//
//   word("hello")                                  one word as it is
//   text("Hello, 42 worlds.", { wordGap: " | " })  the words and numbers in a text
//   text("Restart nginx.", { pel: { nginx: "EH1 N JH IH0 N EH2 K S" } })
//
// The code is UTTER's exported C as WebAssembly, under Apache-2.0. TABLES keeps the licence of the
// dictionary that it was learned from.

const ENGINE = "@ENGINE@";
const TABLES = "@TABLES@";

const NO_ROOM = -1;
const ERRORS = {
  "-2": "a word of over 50 letters or 80 phones",
  "-4": "the rules are damaged, cut short or not a blob",
  "-5": "the rules are newer than this module",
};
const PAGE_SIZE = 65536;

const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
const engine = (await WebAssembly.instantiate(fromBase64(ENGINE))).instance.exports;

// Memory is handed out in order, and each call gives back all that it took.
let firstFree = engine.__heap_base.value;

function allocate(size) {
  const start = Math.ceil(firstFree / 8) * 8;
  const lacking = start + size - engine.memory.buffer.byteLength;
  if (lacking > 0) engine.memory.grow(Math.ceil(lacking / PAGE_SIZE));
  firstFree = start + size;
  new Uint8Array(engine.memory.buffer, start, size).fill(0);
  return start;
}

function withMemory(work) {
  const before = firstFree;
  try {
    return work();
  } finally {
    firstFree = before;
  }
}

// Copies a typed array into the engine's memory, with a NUL after it, and returns its address.
function put(array) {
  const start = allocate(array.byteLength + 1);
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  new Uint8Array(engine.memory.buffer).set(bytes, start);
  return start;
}

function putString(string) {
  if (typeof string !== "string") throw new TypeError(`expected a string, not ${typeof string}`);
  return put(new TextEncoder().encode(string.replaceAll("\0", " "))); // a NUL would end it in C
}

function checked(status) {
  if (status < 0) throw new RangeError(ERRORS[status] ?? `error ${status}`);
  return status;
}

// Lays out a utter_options, and returns its address.
function putOptions({ pel = {}, wordGap = " ", punctuation = false, rules }) {
  const entries = pel instanceof Map ? [...pel] : Object.entries(pel);
  const list = put(Uint32Array.from(entries.flat(), putString));
  const fields = [0, list, entries.length, putString(wordGap), punctuation ? 1 : 0, 0];
  const options = put(Uint32Array.from(fields));
  if (rules) {
    const blob = ArrayBuffer.isView(rules) ? rules : new Uint8Array(rules);
    checked(engine.utter_load(options, put(blob), blob.byteLength));
  }
  return options;
}

function pronounce(run, string, options) {
  return withMemory(() => {
    const address = putString(string);
    const settings = putOptions(options);
    for (let size = 256 + 8 * string.length; ; size *= 4) {
      const out = allocate(size);
      const length = run(settings, address, out, size);
      if (length === NO_ROOM) continue;
      return new TextDecoder().decode(new Uint8Array(engine.memory.buffer, out, checked(length)));
    }
  });
}

engine.engine_start(put(fromBase64(TABLES)));

/** The phones of one word as it is, split by spaces. It takes the options of `text`. */
export function word(string, options = {}) {
  return pronounce(engine.utter_word_with, string, options);
}

/**
 * The phones of a text. Options: `pel` maps pinned words to their phones; `wordGap` goes between
 * words; `punctuation` writes , . ; : ? ! too; and `rules` is the bytes of an exported blob, to use
 * in place of the built-in rules.
 */
export function text(string, options = {}) {
  return pronounce(engine.utter_text_with, string, options);
}
