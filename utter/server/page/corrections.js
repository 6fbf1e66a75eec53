// The table of corrections. The server searches it, and sends one page of rows at a time.

import { action, guarded, tell } from "./actions.js";
import { $, asSentence, call, element, icon, latestOnly, publish, refill, subscribe, write } from "./common.js";
import { askAbout } from "./dialog.js";
import { save } from "./history.js";
import { playButton } from "./sound.js";
import { textOrNull } from "./text.js";
import { capitalised, soundOf, whereOf } from "./wording.js";

const fetchRows = latestOnly("corrections");

let start = 0; // the first row that is wanted
let page = { size: 0, found: 0 };

export async function showCorrections() {
  const search = $("search").value.trim();
  const answer = await fetchRows({ search, start });
  if (!answer) return;
  page = answer;
  ({ start } = page);
  const { corrections, found, total, size } = page;
  // When a row goes, the focus passes to the row that takes its place.
  const place = [...$("corrections").rows].findIndex((each) => each.contains(document.activeElement));
  const nearest = () => $("corrections").rows[Math.min(place, corrections.length - 1)]?.querySelector(".link") ?? $("search");
  refill($("corrections"), corrections.map(row), nearest);
  $("table").hidden = !found;
  $("export").hidden = !total;
  write("total", total ? total.toLocaleString("en") : "");
  const none = search ? `No correction matches “${search}”.` : "None yet. Choose a word in your text, add one here, or import a list.";
  write("no-rows", found ? "" : none);
  $("pages").hidden = found <= size;
  const [first, last, all] = [start + 1, start + corrections.length, found].map((number) => number.toLocaleString("en"));
  write("range", `${first}–${last} of ${all}`);
  $("previous").ariaDisabled = start === 0;
  $("next").ariaDisabled = start + size >= found;
}

function row(correction) {
  const { word, written, pos, case: letterCase, context, said, note, pinned } = correction;
  const scope = { word, pos, case: letterCase, context };
  const key = JSON.stringify(scope);
  const change = action("ask", () => askAbout({ ...scope, within: textOrNull() }));
  const name = element("button", { className: "link", name: `change ${key}`, ariaLabel: `Change ${written}`, onclick: change }, written);
  const onclick = action(`remove ${key}`, () => remove({ ...scope, phones: said.phones }));
  const cells = [
    [playButton(written, { phones: said.phones }, `play ${key}`)],
    [name, note && element("small", {}, note)],
    [soundOf(said)],
    [capitalised(whereOf(correction)) + (pinned ? ", pinned" : "")],
    [element("button", { className: "icon", name: `remove ${key}`, ariaLabel: `Remove ${written}`, title: "Remove", onclick }, icon("remove"))],
  ];
  return element("tr", {}, ...cells.map((children) => element("td", {}, ...children)));
}

async function remove(fields) {
  const { plan, cautions } = await call("removal", fields).catch((error) => {
    if (error.status) publish("changed"); // the row is out of date
    throw error;
  });
  await save(plan);
  if (cautions.length) tell(cautions.map(asSentence).join(" "));
  await showCorrections(); // until then, the row could be pressed again
}

async function add() {
  const text = $("search").value.trim().replace(/\s+/g, " ");
  if (!text) {
    $("search").focus();
    return tell("Type the word or name to add.");
  }
  const phrase = /[ -]/.test(text) ? { scope: "phrase", phrase: text } : {};
  const at = Math.max(Array.from(text).findIndex((character) => /[\p{L}\p{N}]/u.test(character)), 0);
  const { saved } = await askAbout({ text, at, ...phrase, within: textOrNull() });
  if (!saved) return;
  $("search").value = "";
  await turnTo(0);
}

function turnTo(first) {
  start = Math.max(first, 0);
  return showCorrections();
}

$("search").oninput = guarded(() => turnTo(0));
$("add").onclick = action("ask", add);
$("find").onsubmit = guarded(async () => {
  await turnTo(0);
  if (!page.found) $("add").click(); // Enter adds a word only if the search has found none
});
$("previous").onclick = guarded(() => turnTo(start - page.size));
$("next").onclick = guarded(() => turnTo(start + page.size));
subscribe("changed", guarded(showCorrections));
