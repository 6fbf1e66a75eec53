// Sounds, corrections and changes, in the words that the page shows.

import { count, element } from "./common.js";

export const phonesOf = (said) => `/${said.ipa}/  ${said.phones}`;

/** A respelling, and its phones, which are seen only on request. */
export function soundOf(said) {
  const phones = element("span", { className: "phones" }, phonesOf(said));
  return element("span", { className: "sound" }, element("span", {}, said.respelling), phones);
}

/** Where a correction holds, as it would end a sentence. */
export function whereOf({ word, pos, case: letterCase, context, affix }) {
  if (affix) return `as the ${affix} of a word`;
  if (context) return `in sentences like “${context.replace(/\*([^*]+)\*/, "$1")}”`;
  const scope = letterCase === "exact" ? "in this spelling" : word.includes(" ") ? "in this phrase" : "everywhere";
  return pos ? `${scope}, as ${/^[aeiou]/.test(pos) ? "an" : "a"} ${pos}` : scope;
}

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

function editOf({ old, new: now }) {
  if (!now) return `removed ${old.written}`;
  if (old && old.pinned !== now.pinned) return `${now.pinned ? "pinned" : "unpinned"} ${now.written}`;
  const earlier = old && old.said.respelling !== now.said.respelling ? ` (was ${old.said.respelling})` : "";
  return `${now.written} as ${now.said.respelling}${earlier}, ${whereOf(now)}`;
}

/** A change in one line, such as "Caoimhe as KEE-vuh, everywhere". */
export function summaryOf({ action, edits }) {
  if (action !== "import" && edits.count === edits.first.length) {
    const storedFirst = [...edits.first].sort((one, other) => !one.new - !other.new);
    return storedFirst.map(editOf).join("; ").replace(/^(removed|(un)?pinned) /, capitalised);
  }
  const names = edits.first.map((edit) => (edit.new ?? edit.old).written).join(", ");
  const verb = action === "import" ? "Imported" : "Changed";
  return `${verb} ${count(edits.count, "correction")}: ${names}${edits.count > edits.first.length ? ", …" : ""}`;
}
