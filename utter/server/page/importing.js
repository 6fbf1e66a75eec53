// Importing a file of corrections, which is shown first and stored only when the user agrees.

import { action, closeDialog, guarded, openDialog } from "./actions.js";
import { $, asSentence, count, element, upload, write } from "./common.js";
import { moveRow } from "./effects.js";
import { save } from "./history.js";
import { playButton, stop } from "./sound.js";
import { soundOf, whereOf } from "./wording.js";

let shown = null; // the name of the plan on show

async function previewImport(file) {
  let report;
  try {
    report = await upload("import", file);
  } catch (error) {
    if (error.status !== 400) throw error;
    return show(`${file.name} cannot be imported`, "Nothing has been stored.", refusalOf(error.message), null);
  }
  const note = report.edits.count ? "Nothing is stored until you press Import." : "There is nothing new in it to store.";
  show(`Import ${file.name}`, note, partsOf(report), report.edits.count ? report.plan : null);
}

function show(title, note, parts, plan) {
  shown = plan;
  write("import-title", title);
  write("import-note", note);
  write("import-cancel", plan ? "Cancel" : "Close");
  $("import-save").hidden = !plan;
  $("import-body").replaceChildren(...parts.filter(Boolean));
  $("import").focus(); // so that the focus returns there
  openDialog($("import-dialog"));
  $("import-title").focus();
}

function refusalOf(message) {
  const lines = message.split("\n").map((line) => line.trim()).filter(Boolean);
  const advice = "A table works best with the headings “word” and “sounds like”, and a row for each name.";
  return [
    element("ul", { className: "list" }, ...lines.map((line) => element("li", { className: "failed" }, line))),
    element("p", { className: "quiet" }, advice),
  ];
}

function partsOf({ read, unchanged, edits, cautions, left_out: leftOut, moved }) {
  const figure = (number, label) => element("li", {}, element("strong", {}, number.toLocaleString("en")), ` ${label}`);
  const figures = [figure(read, "read"), figure(edits.added, "new"), figure(edits.replaced, "replaced"), figure(leftOut.count, "left out")];
  const reason = ({ line, word, reason }) => {
    const place = [line && `Line ${line}`, word].filter(Boolean).join(": ");
    return element("li", {}, element("span", { className: "wide" }, element("strong", {}, place), element("small", {}, asSentence(reason))));
  };
  return [
    element("ul", { className: "figures" }, ...figures),
    unchanged > 0 && element("p", { className: "quiet small" }, `Stored already: ${count(unchanged, "correction")}.`),
    ...cautions.map((caution) => element("p", { className: "caution" }, asSentence(caution))),
    ...section("Left out", leftOut.first.map(reason), leftOut.count),
    ...section("Dictionary words that would change", moved.first.map(moveRow), moved.count),
    ...section("To be stored", edits.first.map(editRow), edits.count),
  ];
}

function section(title, rows, total) {
  if (!total) return [];
  const more = total > rows.length && element("p", { className: "quiet small" }, `And ${count(total - rows.length, "other")}.`);
  return [element("h3", { className: "label" }, title), element("ul", { className: "list" }, ...rows), more];
}

function editRow({ old, new: now }) {
  const correction = now ?? old;
  const fate = old && (now ? `replaces ${old.said.respelling}` : "removed");
  const name = element("span", { className: "wide" }, element("strong", {}, correction.written), element("small", {}, whereOf(correction)));
  const sound = element("span", { className: "wide" }, soundOf(correction.said), fate && element("small", { className: "failed" }, fate));
  return element("li", {}, playButton(correction.written, { phones: correction.said.phones }), name, sound);
}

function close() {
  stop();
  closeDialog($("import-dialog"));
}

$("import").onclick = () => $("import-file").click();
$("import-file").onchange = guarded(async () => {
  const [file] = $("import-file").files;
  $("import-file").value = ""; // so that the same file can be chosen again
  if (file) await action("import", () => previewImport(file))({ currentTarget: $("import") });
});
$("import-save").onclick = action("import", async () => {
  await save(shown);
  close();
});
$("import-cancel").onclick = close;
$("import-dialog").onclose = () => $("import-dialog").open || closeDialog($("import-dialog"));
