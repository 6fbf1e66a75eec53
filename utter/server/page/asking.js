// The dialogue about a word. Nothing is stored until Save.

import { $, call, changed, element, guarded, play, tell } from "./common.js";

const sample = new Audio();
let lesson, question;

export async function ask(text, at) {
  ({ lesson, question } = await call("ask", { text, at }));
  if (!question) return tell("There is no unknown word left in this text.");
  $("skip").hidden = at !== null;
  $("audio").pause();
  show();
  $("dialog").showModal();
  if (!$("sounds").children.length) await showSounds();
}

function show() {
  const [before, written, after] = question.context;
  $("word").textContent = written + ($("skip").hidden ? "" : ` (${question.remaining} to go)`);
  $("context").replaceChildren(before, element("mark", {}, written), after);
  $("choices").replaceChildren(...question.choices.map(choiceButton));
  $("why").replaceChildren(
    ...question.why.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]),
  );
  $("scopes").querySelector(`[value="${question.scope}"]`).checked = true;
  $("phrase-form").hidden = question.scope !== "phrase";
  $("phrase").value = written;
  $("like").value = "";
  setDraft(question.said);
}

function choiceButton(choice) {
  const odds = choice.chance === null ? "" : ` ${Math.round(100 * choice.chance)}%`;
  const onclick = guarded(() => hear(choice));
  return element("button", { value: choice.phones, onclick }, `/${choice.ipa}/${odds}`);
}

function setDraft({ phones, syllables }) {
  $("phones").value = phones;
  for (const button of $("choices").children) button.ariaPressed = button.value === phones;
  const focused = [...$("stress").children].indexOf(document.activeElement);
  const buttons = syllables.map(({ vowel, main }, at) => {
    const onclick = guarded(() => draft({ phones: $("phones").value, stress: at + 1 }));
    return element("button", { ariaPressed: main, onclick }, `${at + 1} ${vowel}`);
  });
  $("stress").replaceChildren(...buttons);
  buttons[focused]?.focus();
}

async function hear(said) {
  setDraft(said);
  $("like").value = "";
  play(sample, (await call("sound", { phones: said.phones, voice: $("voice").value })).wav);
}

const draft = async (fields) => hear(await call("draft", { word: question.word, ...fields }));

async function answer(fields) {
  const answered = await call("answer", { lesson, ...fields });
  question = answered.question;
  return answered.stored;
}

async function cover(scope, phrase = null) {
  const { word } = question;
  await answer({ action: "cover", scope, phrase });
  if (question.word !== word) show();
}

async function finish(fields) {
  const own = lesson;
  const stored = await answer(fields);
  if (question) show();
  else $("dialog").close();
  if (!stored.length) return;
  tell(`Saved: ${stored.join("; ")}`, async () => {
    await call("answer", { lesson: own, action: "undo" });
    tell("Undone.");
    changed();
  });
  changed();
}

async function showSounds() {
  const { sounds } = await call("sounds");
  const offered = Object.entries(sounds).filter(([phone]) => !phone.endsWith("2"));
  const buttons = offered.map(([phone, example]) => {
    const onclick = () => ($("phones").value = `${$("phones").value} ${phone}`.trim());
    const word = example.replace("as in ", "").split(",")[0];
    return element("button", { onclick, ariaLabel: `${phone}, ${example}` }, `${word} ${phone}`);
  });
  $("sounds").replaceChildren(...buttons);
}

$("like-form").onsubmit = guarded(() => draft({ like: $("like").value }));
$("phones-form").onsubmit = guarded(() => draft({ phones: $("phones").value }));
$("phrase-form").onsubmit = guarded(() => cover("phrase", $("phrase").value));
$("scopes").onchange = guarded(({ target }) => {
  $("phrase-form").hidden = target.value !== "phrase";
  if (target.value !== "phrase") return cover(target.value);
});
$("clear").onclick = () => ($("phones").value = "");
$("back").onclick = () => ($("phones").value = $("phones").value.replace(/\s*\S+\s*$/, ""));
$("save").onclick = guarded(async () => {
  // What was typed but never tried must not be dropped in silence, nor stored unheard.
  if (!$("phrase-form").hidden && $("phrase").value.trim().toLowerCase() !== question.context[1].toLowerCase()) {
    await cover("phrase", $("phrase").value);
    throw new Error("Now say how the whole phrase sounds, and save.");
  }
  if (!$("phrase-form").hidden && question.scope !== "phrase") throw new Error("Give the words of the phrase.");
  if ($("like").value.trim()) {
    await draft({ like: $("like").value });
    throw new Error("This is how that sounds. Save again to keep it.");
  }
  await finish({ action: "save", phones: $("phones").value });
});
$("skip").onclick = guarded(() => finish({ action: "skip" }));
$("close").onclick = () => $("dialog").close();
