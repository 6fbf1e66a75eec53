// What is kept: the corrections, and the generations of rules.

import { $, call, changed, element, guarded, tell } from "./common.js";

function covers({ word, pos, case: letterCase, context }) {
  if (context) return `sentences like “${context}”`;
  const scope = letterCase === "exact" ? "this spelling" : word.includes(" ") ? "this phrase" : "everywhere";
  return pos ? `${scope}, as ${pos}` : scope;
}

function row(correction) {
  const onclick = guarded(async () => {
    const { removed } = await call("remove", correction);
    tell(`Removed: ${removed.join("; ")}`);
    $("search").focus();
    changed();
  });
  const remove = element("button", { onclick, ariaLabel: `Remove ${correction.word}` }, "Remove");
  const cells = [correction.word, correction.phones, covers(correction), remove];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

async function showCorrections() {
  const search = $("search").value;
  const { corrections, count } = await call("corrections", { search });
  if (search !== $("search").value) return; // a later search has overtaken this one
  $("corrections").replaceChildren(...corrections.map(row));
  $("table").hidden = !count;
  const more = count > corrections.length ? `The first ${corrections.length} of ${count}.` : "";
  $("count").textContent = count ? more : search ? "None matches." : "None yet.";
}

function generationItem({ number, created, corrections, current }) {
  const name = number ? `Generation ${number}, from ${corrections} corrections (${created})` : "The base rules";
  const onclick = guarded(async () => {
    showRules(await call("use", { number }));
    $("learn").focus();
    changed();
  });
  const use = element("button", { onclick, ariaLabel: `Use generation ${number}` }, "Use");
  return element("li", {}, `${name} `, current ? element("strong", {}, "in use") : use);
}

function showRules({ generations, learning }) {
  $("generations").replaceChildren(...generations.map(generationItem));
  $("learn").disabled = learning.running;
  $("progress").hidden = !learning.running;
  if (learning.total) $("progress").value = learning.done / learning.total;
  else $("progress").removeAttribute("value");
  if ($("stage").textContent !== learning.message) $("stage").textContent = learning.message;
  if (learning.running) setTimeout(guarded(fetchRules), 500);
}

const fetchRules = async () => showRules(await call("generations"));

$("search").oninput = guarded(showCorrections);
$("import").onclick = () => $("file").click();
$("file").onchange = guarded(async () => {
  const [file] = $("file").files;
  if (!file) return;
  try {
    const { stored } = await call(`import?name=${encodeURIComponent(file.name)}`, file);
    tell(`Corrections stored from ${file.name}: ${stored}`);
    changed();
  } finally {
    $("file").value = "";
  }
});
$("learn").onclick = guarded(async () => showRules(await call("learn")));
document.addEventListener("taught", guarded(showCorrections));
window.addEventListener("focus", guarded(showCorrections)); // they may have changed elsewhere

guarded(showCorrections)();
guarded(fetchRules)();
