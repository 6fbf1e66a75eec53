// What a previewed answer would do beside changing its own word.

import { asSentence, count, element } from "./common.js";
import { playButton } from "./sound.js";
import { capitalised, whereOf } from "./wording.js";

const WHERE = { everywhere: "everywhere", spelling: "in this spelling", sense: "in this sense", phrase: "in this phrase" };

const keyOf = (word) => word.toLowerCase().replaceAll("’", "'").replace(/'s$/, "");
const isOwn = (move, { asked }) => [asked.word, asked.context[1]].some((word) => keyOf(word) === keyOf(move.word));

/** The other words that would move. For the name "Nice", the word "nice" is one of them. */
function othersOf(plan, question) {
  const written = question.asked.context[1];
  const isName = written !== written.toLowerCase();
  // A name is usually taught in its own spelling only if it is an ordinary word too.
  const isOrdinary = isName && question.usualScope === "spelling";
  const isOther = (move) => !isOwn(move, question) || (isOrdinary && move.word === move.word.toLowerCase());
  const others = new Map(); // a word of the text may be in the dictionary too
  for (const move of plan.moved.filter(isOther)) {
    if (!others.has(move.word.toLowerCase())) others.set(move.word.toLowerCase(), move);
  }
  return [...others.values()];
}

/** A sound that was given for one word may since have become that of a whole phrase. */
function cautionsOf(plan, { phrase, scope, sound }) {
  const cautions = plan.cautions.map(asSentence);
  if (sound && scope === "phrase" && plan.said.syllables.length < phrase.last - phrase.first + 1) {
    cautions.push(`This sound is for all of “${phrase.text}”, and seems too short for it.`);
  }
  return cautions;
}

export function hasSideEffects(plan, question) {
  return Boolean(othersOf(plan, question).length || cautionsOf(plan, question).length || plan.edits.removed || plan.families.length);
}

export function summaryOfPlan(plan, question) {
  const [others, cautions] = [othersOf(plan, question).length, cautionsOf(plan, question).length];
  const parts = [`${question.asked.context[1]} as ${plan.said.respelling}`, WHERE[plan.scope]];
  const also = others ? ` Changes ${count(others, "other word")}.` : "";
  return `${parts.filter(Boolean).join(", ")}.${also}${cautions ? ` ${count(cautions, "caution")}.` : ""}`;
}

/** `onKeep` is told a word, and whether the user wants it left as it is said now. */
export function effectsOf(plan, question, onKeep) {
  const keepBox = (word) => {
    const box = { type: "checkbox", name: `keep ${word}`, checked: question.keep.has(word), ariaLabel: `Leave ${word} as it is` };
    const onchange = ({ target }) => onKeep(word, target.checked);
    return element("label", { className: "row small" }, element("input", { ...box, onchange }), "Leave it");
  };
  const kept = [...question.keep].map((word) => {
    const what = element("span", { className: "wide" }, element("strong", {}, word), element("small", {}, "stays as it is"));
    return element("li", {}, what, keepBox(word));
  });
  const others = othersOf(plan, question).map((move) => {
    const row = moveRow(move);
    if (!isOwn(move, question)) row.append(keepBox(move.word));
    return row;
  });
  const times = plan.moved.filter((move) => isOwn(move, question)).reduce((sum, move) => sum + move.times, 0);
  let own = times ? `It changes in ${count(times, "place")} in your text.` : "";
  if (plan.said.phones === question.asked.said.phones && !plan.moved.length) {
    own = plan.edits.count ? "It is said so already, and saving keeps it that way." : "This is stored already.";
  }
  const earlier = plan.edits.first.filter(({ old }) => old).map(({ old, new: now }) => {
    return element("p", {}, `It ${now ? "replaces" : "removes"} your correction ${old.written} as ${old.said.respelling}, ${whereOf(old)}.`);
  });
  // A capital that opens a sentence shows nothing, so that place may need a correction of its own.
  const helpers = plan.edits.first.filter(({ old, new: now }) => !old && now.context && plan.scope && plan.scope !== "sense");
  return [
    ...cautionsOf(plan, question).map((caution) => element("p", { className: "caution" }, caution)),
    element("p", {}, `${own} ${others.length ? "These change too:" : "No other word changes."}`),
    ...(others.length + kept.length ? [element("ul", { className: "list" }, ...others, ...kept)] : []),
    ...plan.families.map((family) => element("p", {}, `${capitalised(family)}, so other unknown names like them follow.`)),
    ...helpers.map(({ new: now }) => element("p", {}, `So that it holds here too, it is also stored ${whereOf(now)}.`)),
    ...earlier,
  ];
}

export function moveRow({ word, before, after, times }) {
  const change = element("small", {}, `${before.respelling} → ${after.respelling}`);
  const what = element("span", { className: "wide" }, element("strong", {}, word), times > 0 && " in your text", change);
  return element("li", {}, playButton(`${word} as it would be`, { phones: after.phones }), what);
}
