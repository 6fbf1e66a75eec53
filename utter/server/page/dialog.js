// The dialog about one word. Each edit is previewed, and Save stores the preview that is shown.

import { action, closeDialog, guarded, openDialog, tell } from "./actions.js";
import { $, call, element, icon, refill, subscribe, write } from "./common.js";
import { effectsOf, hasSideEffects, summaryOfPlan } from "./effects.js";
import { save } from "./history.js";
import { Phrase } from "./phrase.js";
import { playButton, playOn, stop } from "./sound.js";
import { phonesOf, soundOf } from "./wording.js";

const TYPING_MS = 400; // of quiet before what is typed is previewed

/**
 * The question on show, or null. An answer from the server belongs to the question and the
 * `version` of it for which it was asked, and is dropped if either has been replaced.
 *
 * `target` names the word to the server. `sound` is what the user gave, or null for the present
 * sound. `plan` is the preview of all that, or null while there is none.
 */
let open = null;

/**
 * Ask about a word, and give the outcome: `saved` with its `change`, `skipped`, `back` or `closed`.
 * In a walk, `step` has its `number` and `total`, and the dialog stays open for the next word.
 */
export async function askAbout(target, step = null) {
  const asked = await call("ask", target);
  if (step?.isContinued && !$("dialog").open) return { closed: true };
  return new Promise((resolve) => {
    const phrase = new Phrase(asked.context, asked.scope === "phrase");
    open = { target, step, asked, phrase, resolve, usualScope: asked.scope };
    Object.assign(open, { scope: asked.scope, sound: null, keep: new Set(), version: 0 });
    show(open);
    preview(open);
    if (asked.said.phones) hear(asked.said);
  });
}

/** End the question. The dialog takes no more input, but stays in view until it is closed or reused. */
export function leaveQuestion(outcome) {
  const question = open;
  if (!question) return;
  open = null;
  clearTimeout(question.typing);
  $("dialog").classList.add("leaving");
  if (!question.step) closeQuestion();
  question.resolve(outcome);
}

export function closeQuestion() {
  if ($("dialog").open || open) stop();
  closeDialog($("dialog"));
  leaveQuestion({ closed: true });
}

function show(question) {
  const { asked, step } = question;
  const [before, written, after] = asked.context;
  write("step", step ? `${step.number} of ${step.total}` : "");
  $("skip").hidden = !step;
  $("back").hidden = !step || step.number === 1;
  $("context").hidden = $("hear-sentence").hidden = !/[\p{L}\p{N}]/u.test(before + after);
  $("scopes").hidden = !asked.scope || Boolean(question.target.phrase);
  for (const option of $("scopes").elements) option.checked = option.value === asked.scope;
  for (const value of ["sense", "phrase"]) {
    const option = $("scopes").querySelector(`[value="${value}"]`);
    option.parentElement.hidden = $("context").hidden && !option.checked;
  }
  write("spelling-hint", `Only “${written}”, written just so`);
  $("like").value = $("origin").value = "";
  $("phones").value = asked.said.phones;
  $("effects").replaceChildren();
  showAsked(question);
  showPhrase(question);
  showSaid(asked.said);
  $("dialog").classList.remove("leaving");
  openDialog($("dialog"));
  $("dialog-body").scrollTop = 0;
  // On a phone, a keyboard would cover the choices.
  $(matchMedia("(pointer: coarse)").matches ? "word" : "like").focus();
}

/** Show what depends on the words that are asked about, which change with the phrase. */
function showAsked({ asked }) {
  const [before, written, after] = asked.context;
  write("word", written);
  $("context").replaceChildren(before, element("mark", {}, written), after);
  refill($("choices"), asked.choices.map((choice) => choiceRow(choice, asked)), () => $("hear"));
  $("origins").hidden = !/^\p{Lu}[\p{L}\p{M}'’ -]+$/u.test(written);
  $("choices-set").hidden = !asked.choices.length;
  $("why").replaceChildren(...asked.why.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]));
}

function choiceRow(choice, asked) {
  const { phones } = choice;
  const radio = element("input", { type: "radio", name: "choice", value: phones });
  radio.onchange = whileOpen((question) => {
    setSound(question, choice.origin ? { origin: choice.origin } : { phones });
    showSaid(choice);
    hear(choice);
  });
  const tag = [choice.label, choice.respelling === asked.said.respelling && "now"].filter(Boolean).join(", ");
  const label = element("label", { className: "option wide" }, radio, soundOf(choice), tag && element("span", { className: "tag" }, tag));
  return element("div", { className: "choice" }, label, playButton(choice.respelling, { phones }));
}

function showSaid(said) {
  write("said", said.respelling || "No guess");
  write("said-phones", phonesOf(said));
  for (const radio of $("choices").querySelectorAll("input")) radio.checked = radio.value === said.phones;
  if (document.activeElement !== $("phones")) $("phones").value = said.phones;
  const names = said.respelling.split(/[- ]/);
  const buttons = said.syllables.map(({ vowel, main }, at) => {
    const name = names.length === said.syllables.length ? names[at] : vowel;
    const onclick = whileOpen((question) => setSound(question, { phones: said.phones, stress: at + 1 }, true));
    return element("button", { name: at, ariaPressed: main, ariaLabel: `${name}, syllable ${at + 1}`, onclick }, name);
  });
  refill($("stress"), buttons, () => $("hear"));
  $("stress-set").hidden = !buttons.length;
}

function showPhrase(question) {
  $("phrase-set").hidden = question.scope !== "phrase" || question.phrase.words.length < 2;
  const chips = question.phrase.chips(whileOpen(() => setScope(question, "phrase")));
  refill($("phrase"), chips);
}

function noteSound(question, sound) {
  question.sound = sound;
  // What was typed stays, so that it can be tried again, but it is shown not to count.
  $("like").classList.toggle("set-aside", !sound?.like);
  $("origin").value = sound?.origin ?? "";
}

function setSound(question, sound, aloud = false) {
  noteSound(question, sound);
  return preview(question, aloud);
}

/** The sound that the user has given stays, whatever the scope. */
function setScope(question, scope) {
  question.scope = scope;
  showPhrase(question);
  $("phrase-set").scrollIntoView({ block: "nearest" });
  return preview(question);
}

function typed(question, sound) {
  noteSound(question, sound);
  invalidate(question);
  question.typing = setTimeout(() => preview(question), TYPING_MS);
}

function invalidate(question) {
  clearTimeout(question.typing);
  question.plan = question.previewing = null;
  $("dialog").classList.add("pending");
  write("problem", "");
  write("summary", "Checking…");
  return ++question.version;
}

/** Fetch and show the plan for the question as it stands. `aloud` plays its sound too. */
function preview(question, aloud = false) {
  const wasAloud = question.previewing && question.aloud; // a Try is still heard if it is overtaken
  const version = invalidate(question);
  const isCurrent = () => open === question && question.version === version;
  question.aloud = aloud || wasAloud;
  question.previewing = fetchPlan(question, isCurrent)
    .then((plan) => isCurrent() && showPlan(question, plan))
    .catch((error) => {
      if (!isCurrent()) return;
      write("problem", error.message);
      write("summary", "");
      $("effects").replaceChildren(element("p", { className: "quiet" }, "Nothing, as it stands."));
    })
    .finally(() => {
      if (!isCurrent()) return;
      question.previewing = null;
      $("dialog").classList.remove("pending");
    });
  return question.previewing;
}

async function fetchPlan(question, isCurrent) {
  const { target, scope } = question;
  const isPhrase = scope === "phrase";
  const place = { ...target, scope, phrase: isPhrase ? question.phrase.text : null };
  const wanted = isPhrase ? question.phrase.text : question.phrase.written;
  if (question.isStale || wanted !== question.asked.context[1]) {
    const asked = await call("ask", place);
    if (!isCurrent()) return null;
    Object.assign(question, { asked, isStale: false });
    showAsked(question);
  }
  if (isPhrase && question.phrase.isOneWord) throw new Error("Choose the words that belong to the phrase.");
  const sound = question.sound ?? { phones: question.asked.said.phones };
  if (sound.phones?.trim() === "") throw new Error("Say how it sounds.");
  return call("preview", { ...place, ...sound, keep: [...question.keep] });
}

function showPlan(question, plan) {
  question.plan = plan;
  showSaid(plan.said);
  const onKeep = (word, isKept) => {
    question.keep[isKept ? "add" : "delete"](word);
    preview(question);
  };
  refill($("effects"), effectsOf(plan, question, onKeep));
  write("summary", summaryOfPlan(plan, question));
  if (question.aloud) hear(plan.said);
}

const hear = ({ phones }) => guarded(() => playOn($("hear"), { phones }))();

/** A handler that is given the open question, and does nothing between questions. */
function whileOpen(work) {
  return guarded((event) => open && work(open, event));
}

/** The plan for the question as it stands, once it has come; null if there can be none. */
async function settledPlan(question) {
  if (!question.plan && !question.previewing) preview(question);
  while (open === question && question.previewing) await question.previewing;
  return open === question ? question.plan : null;
}

async function saveAnswer(question) {
  const wasShown = Boolean(question.plan);
  const plan = await settledPlan(question);
  if (!plan) return;
  if (!wasShown && hasSideEffects(plan, question)) {
    write("problem", "Look at what else would change, and then save again.");
    $("effects").scrollIntoView({ block: "nearest" });
    return;
  }
  question.isSaving = true;
  try {
    const change = await save(plan.plan);
    if (open === question) leaveQuestion({ saved: true, change });
  } catch (error) {
    if (open === question && error.status) preview(question); // the plan is out of date
    throw error;
  } finally {
    question.isSaving = false;
  }
}

async function tryOut(question, sound, button) {
  button.setAttribute("aria-busy", "true");
  await setSound(question, sound, true);
  button.removeAttribute("aria-busy");
}

async function hearInSentence(question) {
  const plan = await settledPlan(question);
  if (!plan) return;
  const [before, written, after] = question.asked.context;
  const text = `${before.replace(/^\.\.\./, "")}[${written}](/${plan.said.phones}/)${after.replace(/\.\.\.$/, "")}`;
  await playOn($("hear-sentence"), { text });
}

const likeTyped = () => ($("like").value.trim() ? { like: $("like").value } : null);
const phonesTyped = () => ({ phones: $("phones").value });

function leave(outcome) {
  return whileOpen((question) => {
    if (question.isSaving) return; // its answer is being stored
    tell("");
    leaveQuestion(outcome);
  });
}

$("hear").append(icon("play"));
$("hear").onclick = whileOpen(async (question) => {
  const said = (await settledPlan(question))?.said ?? (!question.sound && question.asked.said);
  if (open === question && said.phones) hear(said);
});
$("hear-sentence").onclick = whileOpen(hearInSentence);
$("like").oninput = whileOpen((question) => typed(question, likeTyped()));
$("like-form").onsubmit = whileOpen((question) => tryOut(question, likeTyped() ?? question.sound, $("try")));
$("phones").oninput = whileOpen((question) => typed(question, phonesTyped()));
$("phones-form").onsubmit = whileOpen((question) => tryOut(question, phonesTyped(), $("try-phones")));
$("origin").onchange = whileOpen((question) => setSound(question, $("origin").value ? { origin: $("origin").value } : null, true));
$("scopes").onchange = whileOpen((question, { target }) => setScope(question, target.value));
$("save").onclick = action("save", () => open && saveAnswer(open));
$("skip").onclick = leave({ skipped: true });
$("back").onclick = leave({ back: true });
$("close").onclick = closeQuestion;
$("dialog").onclose = () => $("dialog").open || closeQuestion(); // the Escape key has closed it
$("dialog").onkeydown = (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  $("save").click();
};
subscribe("changed", () => {
  if (!open || open.isSaving) return;
  open.isStale = true; // the word may be said differently now
  preview(open);
});
