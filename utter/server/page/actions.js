// How a press becomes an action: once, with a sign of working, and with any failure in view.

import { $, element, write } from "./common.js";

const DOUBLE_TAP_MS = 400;
const DOUBLE_TAP_PIXELS = 24;
const busy = new Set(); // the groups of actions that are under way
let opener = null; // what had the focus before the dialog opened

/** Show a message, with any further lines, where the user is looking. An empty one hides it. */
export function tell(message, { failed = false, lines = [], redo = null } = {}) {
  if (!message && $("notice").contains(document.activeElement)) focusNearNews();
  $("notice").hidden = !message;
  $("notice").classList.toggle("failed", failed);
  $("notice-text").replaceChildren(message, ...lines.map((line) => element("small", {}, line)));
  $("redo").hidden = !redo;
  $("redo").onclick = redo;
  if (message) announce([message, ...lines].join(" "));
}

export const announce = (message) => write("announcement", message);

/** Give the focus a home when the button that had it is about to go. */
export function focusNearNews() {
  const home = document.querySelector("dialog[open] [tabindex='-1']") ?? $("history-title");
  ($("last").hidden ? home : $("undo")).focus({ preventScroll: true });
}

/** A handler whose failure is shown. */
export function guarded(work) {
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    try {
      await work(event);
    } catch (error) {
      tell(error.message, { failed: true });
    }
  };
}

/**
 * A button's handler, which does nothing while an action of the same group is under way.
 * The button is marked busy and not disabled, since a disabled button loses the focus.
 */
export function action(group, work) {
  return guarded(async (event) => {
    if (busy.has(group)) return;
    const button = event?.submitter ?? event?.currentTarget;
    busy.add(group);
    button?.setAttribute("aria-busy", "true");
    if ($("notice").classList.contains("failed")) tell("");
    try {
      await work(event);
    } finally {
      busy.delete(group);
      button?.removeAttribute("aria-busy");
    }
  });
}

/** Open a dialog, and take the messages and Undo into it until it closes. */
export function openDialog(dialog) {
  if (dialog.open) return;
  opener = document.activeElement;
  tell("");
  dialog.querySelector(".dialog-bottom").before($("news"));
  dialog.showModal();
}

export function closeDialog(dialog) {
  if (!dialog.contains($("news"))) return;
  document.body.append($("news"));
  dialog.close();
  // The list that held the opener may have been drawn again meanwhile.
  const home = opener.isConnected ? opener : (document.getElementsByName(opener.name)[0] ?? $("speak"));
  home.focus({ preventScroll: true });
}

// The answer to a first click can arrive before the second, which would then land on the next
// word, row or change. So only the first click counts, but for buttons marked `data-repeats`.
let lastTap = null;
function ignoreSecondClick(event) {
  // Some phones do not count taps, so those are compared by time and place.
  const isSecondTap =
    event.pointerType === "touch" &&
    event.timeStamp - lastTap?.timeStamp < DOUBLE_TAP_MS &&
    Math.hypot(event.clientX - lastTap.clientX, event.clientY - lastTap.clientY) < DOUBLE_TAP_PIXELS;
  if (event.target.closest("[data-repeats], textarea, select")) return;
  if (event.detail > 1 || isSecondTap) {
    event.preventDefault();
    event.stopPropagation();
  } else if (event.pointerType === "touch" && !event.target.closest("label")) {
    lastTap = event;
  }
}

document.addEventListener("click", ignoreSecondClick, true);
document.addEventListener("mousedown", (event) => {
  // The second press would also take the focus from where the first has put it.
  if (event.detail > 1 && !event.target.closest("input, textarea, p, td")) event.preventDefault();
}, true);
document.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter" && !event.target.matches("textarea")) {
    event.preventDefault();
    event.stopPropagation();
  }
}, true);
$("dismiss").onclick = () => tell("");
