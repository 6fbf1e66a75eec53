// The generations of rules: which is in use, going back to another, and learning the next.

import { action } from "./actions.js";
import { $, asSentence, call, count, element, latestOnly, localTime, publish, refill, write } from "./common.js";
import { capitalised } from "./wording.js";

const POLL_MS = 500;
const fetchRules = latestOnly("rules");

let run = 0; // the last run of learning that the server has told of
let listed = null; // the generations as they were last drawn
let polling = null;

export async function showRules() {
  const answer = await fetchRules();
  if (!answer) return;
  const { generations, learning } = answer;
  if (JSON.stringify(generations) !== listed) {
    if (listed) publish("changed"); // other rules say the text differently
    listed = JSON.stringify(generations);
    refill($("generations"), generations.map(item).reverse(), () => $("learn"));
    $("own-model").hidden = generations.some((generation) => generation.current);
  }
  showLearning(learning);
}

function showLearning({ run: latest, running, cancelled, failed, message, learned, done, total }) {
  run = latest;
  if (!running && document.activeElement === $("cancel")) $("learn").focus();
  $("learn").ariaDisabled = running;
  $("cancel").hidden = $("progress").hidden = !running;
  if (total) $("progress").value = done / total;
  else $("progress").removeAttribute("value");
  write("stage", running && cancelled ? "Stopping…" : [capitalised(message), ...learned.map(asSentence)].join(" "));
  $("stage").classList.toggle("failed", failed);
  clearTimeout(polling);
  if (running) polling = setTimeout(poll, POLL_MS);
}

/** Learning goes on though a request fails, so the page keeps asking. */
function poll() {
  showRules().catch((error) => {
    write("stage", error.message);
    polling = setTimeout(poll, 2 * POLL_MS);
  });
}

function item({ number, created, corrections, current }) {
  const name = number ? `Generation ${number}` : "The base rules";
  const details = number > 0 && element("small", {}, localTime(created), ` · ${count(corrections, "correction")}`);
  const onclick = action("rules", () => request("use", { number }));
  const use = element("button", { className: "plain", name: number, ariaLabel: `Use ${name.toLowerCase()}`, onclick }, "Use");
  const state = current ? element("span", { className: "tag" }, "in use") : use;
  return element("li", {}, element("span", { className: "wide" }, name, details), state);
}

async function request(route, fields) {
  showLearning((await call(route, fields)).learning);
  await showRules();
}

$("learn").onclick = action("rules", () => request("learn", { run, full: $("full").checked }));
$("cancel").onclick = action("cancel", () => request("cancel", { run }));
