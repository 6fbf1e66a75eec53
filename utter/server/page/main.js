// Starts the page, and keeps it true when corrections or rules are changed elsewhere.

import { guarded } from "./actions.js";
import { $, call, element, publish, remembered, settings } from "./common.js";
import { showCorrections } from "./corrections.js";
import { showHistory } from "./history.js";
import "./importing.js";
import "./phone-picker.js";
import { showRules } from "./rules.js";
import { showWords } from "./text.js";
import { showUnknown } from "./walk.js";
import { capitalised } from "./wording.js";

const POLL_MS = 10_000;

async function showSettings() {
  Object.assign(settings, await call("settings"));
  $("voice").replaceChildren(...settings.voices.map((voice) => element("option", {}, voice)));
  if (settings.voices.includes(remembered.get("voice"))) $("voice").value = remembered.get("voice");
  const origins = settings.origins.map((origin) => element("option", { value: origin }, capitalised(origin)));
  $("origin").replaceChildren(element("option", { value: "" }, "another language…"), ...origins);
  $("lexicon").hidden = !settings.lexicon;
  $("lexicon").replaceChildren("Changes are written to the file ", element("strong", {}, settings.lexicon), ".");
}

function showPhones() {
  document.body.classList.toggle("with-phones", $("show-phones").checked);
  remembered.set("phones", $("show-phones").checked);
}

/** A failure is not shown, since the user asked for nothing. */
async function lookForChanges() {
  if (document.hidden) return;
  const [isChanged] = await Promise.all([showHistory(), showRules()]).catch(() => []);
  if (isChanged) publish("changed");
}

$("show-phones").checked = Boolean(remembered.get("phones"));
$("show-phones").onchange = showPhones;
$("voice").onchange = () => remembered.set("voice", $("voice").value);
showPhones();

await guarded(showSettings)();
for (const show of [showWords, showUnknown, showCorrections, showHistory, showRules]) guarded(show)();

setInterval(lookForChanges, POLL_MS);
addEventListener("focus", () => {
  lookForChanges();
  // An edit of a lexicon's file by hand is not in the history.
  if (settings.lexicon) publish("changed");
});
// The messages must not cover the end of the page, nor a control that takes the focus.
new ResizeObserver(() => {
  const height = $("news").parentElement === document.body ? $("news").offsetHeight : 0;
  document.documentElement.style.setProperty("--news-height", `${height}px`);
}).observe($("news"));
