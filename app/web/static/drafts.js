// Keeps what is typed into a `form[data-keep]` until the server has taken it.
//
// A draft lives in this tab's session storage, under its user and page. It comes back after a new
// login, Back, a reload, or a link marked `data-resume`, and never on an ordinary visit.
import { all } from "./dom.js";
import { growTo, sizeOf } from "./grid.js";

const forms = all("form[data-keep]");
const page = document.body.dataset;
const prefix = `draft ${page.user} `;
const gridOf = (form) => form.querySelector("table[data-grows]");
const stateOf = (input) => (["checkbox", "radio"].includes(input.type) ? "checked" : "value");

function keyOf(address) {
  const url = new URL(address, location.href);
  url.searchParams.delete("resume");
  return `${prefix}${url.pathname}?${url.searchParams}`;
}

// Inputs that share a name go by their order, or boxes by their value. No key depends on the language.
function inputsOf(form) {
  const seen = new Map();
  return all("input, select, textarea", form)
    .filter((input) => !["hidden", "password", "file"].includes(input.type))
    .map((input) => {
      seen.set(input.name, (seen.get(input.name) ?? 0) + 1);
      return [`${input.name} ${stateOf(input) === "checked" ? input.value : seen.get(input.name)}`, input];
    });
}

// Empty inputs are left out, so a grid that has only grown is unchanged.
function valuesOf(form) {
  const values = inputsOf(form).map(([key, input]) => [key, input[stateOf(input)]]);
  return Object.fromEntries(values.filter(([, value]) => value));
}

const typed = () => JSON.stringify(forms.map(valuesOf));

function save(key) {
  const draft = forms.map((form) => ({ values: valuesOf(form), size: gridOf(form) && sizeOf(gridOf(form)) }));
  sessionStorage.setItem(key, JSON.stringify(draft));
}

function restore(key, exceptIndex) {
  const draft = JSON.parse(sessionStorage.getItem(key));
  if (draft?.length !== forms.length) return;
  forms.forEach((form, index) => {
    if (index === exceptIndex) return;
    if (gridOf(form)) growTo(gridOf(form), draft[index].size);
    for (const [name, input] of inputsOf(form)) input[stateOf(input)] = draft[index].values[name] ?? "";
    form.dispatchEvent(new Event("input"));
  });
}

// How the page before this one was left: by sending a form, or by a link that resumes.
function takeDeparture() {
  const departure = JSON.parse(sessionStorage.getItem("departure")) ?? {};
  sessionStorage.removeItem("departure");
  return departure;
}

function forget(isDone) {
  for (const key of Object.keys(sessionStorage)) {
    if (key.startsWith("draft ") && isDone(key)) sessionStorage.removeItem(key);
  }
}

function offerToDiscard(discard) {
  const note = document.getElementById("restored");
  if (!note) return;
  note.hidden = false;
  note.querySelector("button").addEventListener("click", discard);
}

function watchForms(key, isUnsent, isWorthAsking) {
  let staysKept = false;
  const depart = (how) => {
    staysKept = true;
    sessionStorage.setItem("departure", JSON.stringify(how));
  };
  for (const form of all("form[data-keep], form[data-unsent]")) {
    form.addEventListener("submit", (event) => {
      if (event.defaultPrevented) return;
      if (forms.length) [key, keyOf(form.getAttribute("action") ?? "")].forEach(save);
      depart({ sent: `${prefix}${location.pathname}?`, index: forms.indexOf(form) });
    });
  }
  for (const link of all("a[data-resume]")) link.addEventListener("click", () => depart({ resumes: true }));
  window.addEventListener("pageshow", () => { staysKept = false; });
  window.addEventListener("beforeunload", (event) => {
    if (!staysKept && isWorthAsking()) event.preventDefault();
  });
  window.addEventListener("pagehide", () => {
    if (!forms.length) return;
    if (isUnsent()) save(key);
    else if (!staysKept) sessionStorage.removeItem(key);
  });
}

export function keepDrafts() {
  const departure = takeDeparture();
  const wasPosted = "posted" in page;
  // A page that answers a POST cannot be returned to. This makes it one that Back simply fetches.
  if (wasPosted) history.replaceState(null, "", location.href);
  if ("interrupts" in page) {
    for (const link of all("a[data-resume]")) {
      link.addEventListener("click", () => sessionStorage.setItem("departure", '{"resumes": true}'));
    }
    return;
  }
  // Bids are secret, so no draft outlives its user's turn at this tab.
  forget((key) => !key.startsWith(prefix));
  // Whoever returns straight after sending a form got no answer to it.
  const returns = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
  if (departure.sent && !wasPosted && !returns) forget((key) => key.startsWith(departure.sent));

  const key = keyOf(location.href);
  const loaded = typed();
  if (wasPosted) restore(key, departure.index);
  else if (returns || departure.resumes || new URLSearchParams(location.search).has("resume")) restore(key);

  let isDiscarded = false;
  const isChanged = () => !isDiscarded && typed() !== loaded;
  if (!wasPosted && isChanged()) {
    offerToDiscard(() => {
      isDiscarded = true;
      location.reload();
    });
  }
  const awaitsSending = wasPosted && document.querySelector("form table.grid, form[data-unsent], .alert-danger[role=alert]");
  watchForms(key, () => wasPosted || isChanged(), () => awaitsSending || isChanged());
}
