// What the parts of the page share. Text reaches the document only as text nodes.

export const $ = (id) => document.getElementById(id);

/** Children that are null, false or empty are left out. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export function icon(name) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  use.setAttribute("href", `#icon-${name}`);
  svg.setAttribute("aria-hidden", "true");
  svg.append(use);
  return svg;
}

/** A live region is read out again whenever it is written, so the same text is not written twice. */
export function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

/** Replace a list's items. The focus returns to the control of the same `name`, or goes to `other`. */
export function refill(list, items, other) {
  const focused = list.contains(document.activeElement) ? document.activeElement : null;
  list.replaceChildren(...items);
  if (!focused) return;
  const same = [...list.querySelectorAll("[name]")].find((each) => each.name === focused.name);
  (same ?? other?.())?.focus({ preventScroll: true });
}

/** Send a request to one of the page's routes. An error has the server's message and status. */
export async function send(route, fields = {}, signal = null) {
  const body = fields instanceof Blob ? fields : JSON.stringify(fields);
  // The address of the page may hold a password, and fetch refuses an address that does.
  const address = new URL(`page/${route}`, location.origin + location.pathname);
  const response = await fetch(address, { method: "POST", body, signal }).catch(() => {
    throw new Error("The server does not answer. Check that it is running, and try again.");
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => null);
  let message = answer?.error?.message ?? `The server failed, with status ${response.status}.`;
  if (response.status === 401) message = "You are signed out. Reload the page to sign in again.";
  throw Object.assign(new Error(asSentence(message)), { status: response.status });
}

export const call = async (route, fields) => (await send(route, fields)).json();

/** A call of one route whose answer is null if a later call has been made, since that one counts. */
export function latestOnly(route) {
  let calls = 0;
  return async (fields) => {
    const own = ++calls;
    try {
      const answer = await call(route, fields);
      return own === calls ? answer : null;
    } catch (error) {
      if (own === calls) throw error;
      return null;
    }
  };
}

export async function upload(route, file) {
  if (file.size > settings.limits.file) {
    throw new Error(`${file.name} is over ${settings.limits.file >> 20} MB, which is the most that the page takes.`);
  }
  return call(`${route}?name=${encodeURIComponent(file.name)}`, file);
}

/** What the server offers and allows. Until it has answered, it is left to refuse what is too large. */
export const settings = { limits: { text: Infinity, file: Infinity }, sounds: {} };

/** The server's messages begin in lower case and have no full stop. A file's name is left as it is. */
export function asSentence(message) {
  const begun = message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
  return /[.?!]$/.test(begun) ? begun : `${begun}.`;
}

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export function localTime(iso) {
  const time = new Date(iso);
  const isToday = time.toDateString() === new Date().toDateString();
  const shown = time.toLocaleString([], { dateStyle: isToday ? undefined : "medium", timeStyle: "short" });
  return element("time", { dateTime: iso }, isToday ? `Today, ${shown}` : shown);
}

/** What is kept across a reload. A browser may forbid storage, and the page then does without. */
export const remembered = {
  get(name) {
    try {
      return JSON.parse(sessionStorage.getItem(`utter-${name}`) ?? localStorage.getItem(`utter-${name}`));
    } catch {
      return null;
    }
  },
  set(name, value) {
    try {
      // Each tab keeps its own, and a new tab begins with the latest.
      for (const storage of [sessionStorage, localStorage]) storage.setItem(`utter-${name}`, JSON.stringify(value));
    } catch {
      // It is forbidden, or full.
    }
  },
};

/** Tell the other parts of the page of something, such as that the corrections have "changed". */
export const publish = (name, detail = null) => document.dispatchEvent(new CustomEvent(name, { detail }));
export const subscribe = (name, work) => document.addEventListener(name, (event) => work(event.detail));
