// The history of changes, and the line with Undo that is always in view.

import { action, announce, focusNearNews, guarded, tell } from "./actions.js";
import { $, call, element, latestOnly, localTime, publish, refill, subscribe, write } from "./common.js";
import { summaryOf } from "./wording.js";

const FIRST_SHOWN = 5;
const MORE_SHOWN = 20;
const fetchHistory = latestOnly("history");

let limit = FIRST_SHOWN;
let last = null; // the change that Undo takes back, which is the one named beside it
let savedHere = null; // the number of the change that this page has just made
let shown = null; // the history as it was last drawn

/** Store a plan that has been shown. The change is null if nothing was left to store. */
export async function save(plan) {
  const { change } = await call("save", { plan });
  tell(change ? "" : "That is stored already, so nothing has changed.");
  if (change) showMade(change);
  publish("changed");
  return change;
}

function showMade(change) {
  savedHere = change.number;
  showLast(change);
  announce($("last-text").textContent);
}

function showLast(change) {
  const hadFocus = document.activeElement === $("undo");
  last = change;
  $("last").hidden = !change;
  if (change) {
    const isFresh = change.number === savedHere;
    const isSaved = change.action !== "import" && change.action !== "remove";
    write("last-text", (isFresh ? (isSaved ? "Saved: " : "") : "Last change: ") + summaryOf(change));
    $("last").classList.toggle("fresh", isFresh);
  } else if (hadFocus) {
    if ($("redo").checkVisibility()) $("redo").focus();
    else focusNearNews();
  }
}

async function undo(number) {
  try {
    const { change } = await call("undo", { number });
    savedHere = null;
    tell(`Undone: ${summaryOf(change)}`, { redo: action("history", () => redo(number)) });
    publish("undone", change);
  } finally {
    await afterChange();
  }
}

async function redo(number) {
  try {
    showMade((await call("redo", { number })).change);
    tell("");
  } finally {
    await afterChange();
  }
}

/** A refusal may mean that something changed elsewhere, so the page is redrawn after that too. */
async function afterChange() {
  publish("changed");
  await showHistory(); // until then, Undo would still name the same change
}

function item(change) {
  const [verb, work] = change.undone ? ["Redo", redo] : ["Undo", undo];
  const summary = summaryOf(change);
  const onclick = action("history", () => work(change.number));
  const button = { className: "plain", name: change.number, ariaLabel: `${verb}: ${summary}`, onclick };
  const when = element("small", {}, localTime(change.time), change.undone && " · undone");
  const what = element("span", { className: "wide" }, element(change.undone ? "s" : "span", {}, summary), when);
  return element("li", {}, what, element("button", button, verb));
}

/** Draw the history, and give whether it differs from what was drawn before. */
export async function showHistory() {
  const history = await fetchHistory({ limit });
  if (!history || JSON.stringify(history) === shown) return false;
  shown = JSON.stringify(history);
  refill($("history"), history.changes.map(item), () => $("history-title"));
  $("no-history").hidden = history.changes.length > 0;
  if (!history.more && document.activeElement === $("older")) $("history-title").focus({ preventScroll: true });
  $("older").hidden = !history.more;
  showLast(history.last);
  return true;
}

$("undo").onclick = action("history", () => undo(last.number));
$("older").onclick = action("older", () => {
  limit += MORE_SHOWN;
  return showHistory();
});
subscribe("changed", guarded(showHistory));
