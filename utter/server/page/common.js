// What the parts of the page share. Text reaches the document only as text nodes.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export async function call(path, fields = {}) {
  const body = fields instanceof Blob ? fields : JSON.stringify(fields);
  const response = await fetch(`page/${path}`, { method: "POST", body }).catch(() => {
    throw new Error("The server does not answer.");
  });
  const answer = await response.json().catch(() => ({ error: { message: response.statusText } }));
  if (!response.ok) throw new Error(answer.error.message);
  return answer;
}

export function tell(message, undo = null, failed = false) {
  $("status").textContent = message;
  $("status").className = failed ? "failed" : "";
  $("undo").hidden = !undo;
  $("undo").onclick = undo && guarded(undo);
}

// A handler whose failure is shown where the user is looking.
export function guarded(work) {
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    $("problem").textContent = "";
    try {
      await work(event);
    } catch (error) {
      if ($("dialog").open) $("problem").textContent = error.message;
      else tell(error.message, null, true);
    }
  };
}

export function play(audio, wav) {
  URL.revokeObjectURL(audio.src);
  const bytes = Uint8Array.from(atob(wav), (character) => character.charCodeAt(0));
  audio.src = URL.createObjectURL(new Blob([bytes], { type: "audio/wav" }));
  audio.play().catch(() => {}); // a browser may refuse, or another sound may take its place
}

export const changed = () => document.dispatchEvent(new Event("taught"));
