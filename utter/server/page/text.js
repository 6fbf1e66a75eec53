// The user's text: its box, its words to choose from, and speaking it with each word lit.

import { action, guarded, tell } from "./actions.js";
import { $, count, element, icon, latestOnly, publish, remembered, settings, subscribe, upload, write } from "./common.js";
import { askAbout } from "./dialog.js";
import { play, stop } from "./sound.js";

const TYPING_MS = 300; // of quiet before the text is read again
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Home: -Infinity, End: Infinity };
const fetchReading = latestOnly("read");

let reading = { text: "", words: [], sentences: [] }; // what is drawn; each word has its `node`
let current = 0; // the word that the Tab key reaches
let lit = null;
let isSpeaking = false;
let stoppedAt = null; // the offset of the last word heard, if the text was not heard to its end
let typing = null;
let chapters = [];

/** The text, if the server can take it. Otherwise this throws an error that says why not. */
export function usableText() {
  const text = $("text").value;
  if (!text.trim()) throw new Error("There is no text yet. Type or paste some, or open a document.");
  if (excess()) throw new Error(excess());
  return text;
}

export const textOrNull = () => ($("text").value.trim() && !excess() ? $("text").value : null);

function excess() {
  const limit = settings.limits.text;
  const length = $("text").value.length > limit ? Array.from($("text").value).length : 0;
  if (length <= limit) return "";
  return `This text has ${count(length, "character")}, and the page takes ${limit.toLocaleString("en")} at a time. Nothing has been cut: shorten it, or open it as a document.`;
}

export async function showWords() {
  const text = textOrNull();
  const answer = text && (await fetchReading({ text }));
  if (text !== textOrNull() || (text && !answer)) return; // it has been edited meanwhile
  $("reader").hidden = !answer?.words.length;
  write("text-note", excess() || (answer?.warnings ?? []).join("; "));
  draw(answer ? { ...answer, text } : { text: "", words: [], sentences: [] });
}

function draw(next) {
  const isSame = (word, at) => word.start === reading.words[at].start && word.end === reading.words[at].end;
  // A correction seldom moves a word's bounds. The nodes then stay, and so does the focus.
  if (next.text === reading.text && next.words.length === reading.words.length && next.words.every(isSame)) {
    next.words.forEach((word, at) => (word.node = reading.words[at].node));
  } else {
    const hadFocus = $("words").contains(document.activeElement);
    const offset = next.text === reading.text ? reading.words[current]?.start : 0;
    $("words").replaceChildren(...paragraphsOf(next));
    current = Math.max(next.words.findLastIndex((word) => word.start <= offset), 0);
    if (next.words.length) next.words[current].node.tabIndex = 0;
    if (hadFocus) next.words[current]?.node.focus();
  }
  for (const { node, doubtful, taught } of next.words) {
    const name = taught ? "taught" : doubtful ? "doubtful" : "";
    if (node.className === name) continue;
    node.className = name;
    node.ariaDescription = { taught: "taught by you", doubtful: "a guess" }[name] ?? null;
  }
  reading = next;
}

/** A block for each line, so that a browser need lay out only those that are in view. */
function paragraphsOf({ text, words }) {
  const characters = Array.from(text); // offsets count characters, not UTF-16 units
  const slice = (start, end) => characters.slice(start, end).join("");
  const paragraphs = [element("p")];
  let at = 0;
  for (const word of words) {
    const [before, ...lines] = slice(at, word.start).split("\n");
    paragraphs.at(-1).append(before);
    if (lines.length) paragraphs.push(element("p", { className: lines.length > 1 ? "apart" : "" }, lines.join("\n").trimStart()));
    word.node = element("span", { role: "button", tabIndex: -1 }, slice(word.start, word.end));
    paragraphs.at(-1).append(word.node);
    at = word.end;
  }
  paragraphs.at(-1).append(slice(at).trimEnd());
  return paragraphs;
}

function moveTo(number) {
  reading.words[current].node.tabIndex = -1;
  current = Math.min(Math.max(number, 0), reading.words.length - 1);
  reading.words[current].node.tabIndex = 0;
  reading.words[current].node.focus();
}

const choose = action("ask", async ({ target }) => {
  const number = reading.words.findIndex((word) => word.node === target);
  if (number < 0) return;
  moveTo(number);
  const { text } = reading;
  const at = reading.words[number].start;
  const outcome = await askAbout({ text, at });
  if (outcome.saved && text === reading.text) guarded(() => speakSentenceAt(at))();
});

function light(offset) {
  lit?.removeAttribute("data-lit");
  const isDrawn = offset !== null && reading.text === $("text").value;
  lit = isDrawn ? reading.words.findLast((word) => word.start <= offset)?.node : null;
  if (!lit) return;
  lit.setAttribute("data-lit", "");
  // Only the box scrolls. The page stays where the user has put it.
  const [box, word] = [$("words"), lit].map((node) => node.getBoundingClientRect());
  if (word.top < box.top || word.bottom > box.bottom) $("words").scrollTop += word.top - box.top - box.height / 4;
}

const sentenceStart = (offset) => reading.sentences.findLast((start) => start <= offset) ?? 0;

/** A part of an SSML document cannot be read by itself, so that is always sent whole. */
const isWhole = (text) => /^\s*<(\?xml|speak)/.test(text);

async function speak(start) {
  const text = usableText();
  tell("");
  const onWord = (offset) => light((stoppedAt = offset));
  const from = isWhole(text) ? 0 : start;
  stoppedAt = start || null;
  if (await play({ text, start: from }, { onState: showState, onWord, skipTo: start })) {
    stoppedAt = null;
    showState("idle");
  }
}

function speakSentenceAt(offset) {
  if (isWhole(reading.text)) return null;
  const end = reading.sentences.find((start) => start > offset);
  const onState = () => light(null);
  return play({ text: reading.text, start: sentenceStart(offset), end }, { onState, onWord: light });
}

function showState(state) {
  isSpeaking = state !== "idle";
  $("speak").replaceChildren(icon(isSpeaking ? "stop" : "play"), isSpeaking ? "Stop" : "Speak");
  $("speak").dataset.state = state;
  write("speaking", { waiting: "Getting ready…", playing: "Speaking…" }[state] ?? "");
  if (document.activeElement === $("continue")) $("speak").focus();
  $("continue").hidden = isSpeaking || stoppedAt === null || sentenceStart(stoppedAt) === sentenceStart(reading.words[0]?.start);
  if (!isSpeaking) light(null);
}

function edited(delay) {
  stoppedAt = null;
  stop();
  tell("");
  showState("idle");
  remembered.set("text", $("text").value);
  clearTimeout(typing);
  typing = setTimeout(() => publish("edited"), delay);
}

function showChapter() {
  $("text").value = chapters[$("chapter").selectedIndex].text;
  $("text").scrollTop = $("words").scrollTop = 0;
  edited(0);
}

async function openDocument(file) {
  const book = await upload("open", file);
  // What the user typed is not lost, but stays on offer after the chapters.
  const earlier = $("text").value;
  const isOwn = earlier.trim() && !chapters.some(({ text }) => text.replace(/\r\n?/g, "\n") === earlier);
  const kept = isOwn ? [{ title: "Your earlier text", text: earlier, isOwn }] : chapters.filter((each) => each.isOwn);
  chapters = [...book.chapters, ...kept];
  $("book").textContent = book.title;
  $("chapter").replaceChildren(...chapters.map(({ title }) => element("option", {}, title)));
  $("chapters").hidden = chapters.length < 2;
  showChapter();
  const size = book.chapters.length > 1 ? `, which has ${count(book.chapters.length, "chapter")}` : "";
  tell(`Opened ${file.name}${size}.`, { lines: book.warnings });
}

$("text").value = remembered.get("text") ?? $("text").value;
$("text").oninput = () => edited(TYPING_MS);
$("text").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.repeat) $("speak").click();
};
$("speak").onclick = guarded(() => (isSpeaking ? stop() : speak(0)));
$("continue").onclick = guarded(() => speak(sentenceStart(stoppedAt)));
$("words").onclick = choose;
$("words").onkeydown = (event) => {
  if (event.key in STEPS) moveTo(current + STEPS[event.key]);
  else if (event.key === "Enter" || event.key === " ") choose(event);
  else return;
  event.preventDefault();
};
$("open").onclick = () => $("document-file").click();
$("document-file").onchange = guarded(async () => {
  const [file] = $("document-file").files;
  $("document-file").value = ""; // so that the same file can be chosen again
  if (file) await action("open", () => openDocument(file))({ currentTarget: $("open") });
});
$("chapter").onchange = showChapter;
subscribe("edited", guarded(showWords));
subscribe("changed", guarded(showWords));
showState("idle");
