// Speaking the text, with each word lit as it is said.

import { ask } from "./asking.js";
import { $, call, element, guarded, play, tell } from "./common.js";

let spoken = []; // each word, with its button
let chosen = -1; // the offset of the word that was last asked about

async function speak() {
  const text = $("text").value;
  const { words, wav, warnings } = await call("read", { text, voice: $("voice").value });
  const characters = Array.from(text); // offsets count characters, not UTF-16 units
  const slice = (start, end) => characters.slice(start, end).join("");
  const hadFocus = $("words").contains(document.activeElement);
  const parts = [];
  let at = 0;
  spoken = [];
  for (const word of words) {
    if (word.start < at) continue;
    const written = slice(word.start, word.end);
    const button = element("button", { className: word.doubtful ? "doubtful" : "" }, written);
    if (word.doubtful) button.ariaLabel = `${written}, doubtful`;
    button.onclick = guarded(() => ask(text, (chosen = word.start)));
    parts.push(slice(at, word.start), button);
    spoken.push({ ...word, button });
    at = word.end;
  }
  $("words").replaceChildren(...parts, slice(at));
  if (hadFocus) spoken.find((word) => word.end > chosen)?.button.focus();
  $("hint").hidden = $("audio").hidden = false;
  $("skipped").textContent = warnings.join("; ");
  play($("audio"), wav);
}

function light() {
  const { currentTime, paused } = $("audio");
  for (const { from, to, button } of spoken) {
    button.classList.toggle("lit", !paused && from <= currentTime && currentTime < to);
  }
  if (!paused) requestAnimationFrame(light);
}

$("audio").onplay = light;
$("speak").onclick = guarded(() => (tell(""), speak()));
$("text").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) $("speak").click();
};
$("suggest").onclick = guarded(() => ask($("text").value, null));
document.addEventListener("taught", guarded(() => spoken.length && !$("dialog").open && speak()));

guarded(async () => {
  const { voices } = await (await fetch("v1/audio/voices")).json();
  $("voice").append(...voices.map(({ id }) => element("option", {}, id)));
})();
