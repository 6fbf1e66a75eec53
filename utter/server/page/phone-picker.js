// Building a word's phones from buttons, each of which names a word that has its phone.

import { $, element, settings } from "./common.js";

function setPhones(phones) {
  $("phones").value = phones.trim();
  $("phones").dispatchEvent(new Event("input"));
}

function phoneButton([phone, example]) {
  const word = example.replace("as in ", "").split(",")[0];
  const onclick = () => setPhones(`${$("phones").value} ${phone}`);
  const button = element("button", { onclick, ariaLabel: `${word} ${phone}, ${example}` }, `${word} `, element("small", {}, phone));
  button.dataset.repeats = "";
  return button;
}

$("by-phones").ontoggle = () => {
  const offered = Object.entries(settings.sounds).filter(([phone]) => !phone.endsWith("2"));
  $("sounds").replaceChildren(...offered.map(phoneButton));
};
$("clear").onclick = () => setPhones("");
$("take-off").onclick = () => setPhones($("phones").value.replace(/\S+\s*$/, ""));
