// The text's unknown words: their list, and the walk through them one by one.

import { action, guarded, tell } from "./actions.js";
import { $, call, count, element, refill, subscribe, write } from "./common.js";
import { askAbout, closeQuestion, leaveQuestion } from "./dialog.js";
import { playButton } from "./sound.js";
import { textOrNull, usableText } from "./text.js";

const MOST_LISTED = 6;
const MOST_NAMED = 8; // skipped words in the closing message

let steps = null; // during a walk, each word that has been dealt with, and its `change` if any
let latest = null; // the latest request for the unknown words, which is made after every change

export async function showUnknown() {
  const text = textOrNull();
  const own = (latest = text ? call("unknown", { text }) : { unknown: [] });
  const { unknown } = await own;
  if (own !== latest || text !== textOrNull()) return;
  const item = ({ word, at, times }) => {
    const onclick = action("ask", () => askAbout({ text, at }));
    const name = element("button", { className: "link", name: word, onclick }, word);
    const often = times > 1 && element("small", {}, `${times} times`);
    return element("li", {}, playButton(word, { text: word }), element("span", { className: "wide" }, name), often);
  };
  refill($("unknown"), unknown.slice(0, MOST_LISTED).map(item), () => $("walk"));
  write("unknown-count", unknown.length ? unknown.length.toLocaleString("en") : "");
  let note = text ? "Every word of this text is in the dictionary or taught by you." : "The words that UTTER has to guess will be listed here.";
  if (unknown.length) note = "UTTER has to guess these.";
  if (unknown.length > MOST_LISTED) note += ` The ${MOST_LISTED} that matter most are shown.`;
  write("unknown-note", note);
}

/** The words are asked for again after each answer, since one answer can settle several. */
async function walk() {
  const text = usableText();
  const unknownNow = async () => (await call("unknown", { text })).unknown;
  let unknown = await unknownNow();
  let again = null; // a word that the user has gone back to
  let isContinued = false; // the dialog is open, unless the user has closed it
  if (!unknown.length) return tell("There is no unknown word in this text.");
  steps = [];
  try {
    while (true) {
      const ahead = unknown.filter(({ word }) => word !== again?.word && !steps.some((step) => step.word === word));
      const next = again ?? ahead.shift();
      if (!next) break;
      const step = { number: steps.length + 1, total: steps.length + 1 + ahead.length, isContinued };
      isContinued = true;
      const outcome = await askAbout({ text, at: next.at }, step).catch((error) => {
        if (error.status !== 400) throw error;
        isContinued = step.isContinued;
        return { skipped: true }; // it cannot be corrected, so it is counted among those left
      });
      again = null;
      if (outcome.closed) break;
      if (outcome.back) again = steps.pop();
      else if (outcome.undone) [again] = steps.splice(steps.indexOf(outcome.undone), 1);
      else steps.push({ word: next.word, at: next.at, change: outcome.change });
      if (outcome.saved || outcome.undone) ({ unknown } = await latest);
    }
    closeQuestion();
    report(await unknownNow());
  } finally {
    steps = null;
    closeQuestion();
  }
}

function report(unknown) {
  if (!$("redo").hidden && !$("notice").hidden) return; // an undo has been reported since
  if (!unknown.length) return tell("Done. There is no unknown word left in this text.");
  const names = unknown.slice(0, MOST_NAMED).map(({ word }) => word).join(", ");
  const verb = unknown.length === 1 ? "is" : "are";
  tell(`${count(unknown.length, "word")} ${verb} still unknown: ${names}${unknown.length > MOST_NAMED ? ", …" : "."}`);
}

$("walk").onclick = action("ask", walk);
subscribe("edited", guarded(showUnknown));
subscribe("changed", guarded(showUnknown));
subscribe("undone", ({ number }) => {
  const undone = steps?.find((step) => step.change?.number === number);
  if (undone) leaveQuestion({ undone });
});
