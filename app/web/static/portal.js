// Conveniences only: every page works without this script.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function foldMenu() {
  const menu = document.getElementById("menu");
  const button = document.getElementById("menu-button");
  menu.classList.add("folded");
  button.addEventListener("click", () => {
    button.setAttribute("aria-expanded", String(!menu.classList.toggle("folded")));
  });
}

// Time runs on from the server's clock, so a wrong clock in the browser misleads nobody.
function runClock() {
  const clock = document.getElementById("clock");
  if (!clock) return;
  const offset = Date.parse(clock.dateTime) - Date.now();
  const format = new Intl.DateTimeFormat(document.documentElement.lang === "hu" ? "hu" : "sv", {
    dateStyle: "short", timeStyle: "medium", timeZone: "Europe/Budapest",
  });
  const zone = new Intl.DateTimeFormat("en-GB", { timeZone: "Europe/Budapest", timeZoneName: "short" });
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const tick = () => {
    const now = Date.now() + offset;
    clock.textContent = `${format.format(now)} ${zone.formatToParts(now).at(-1).value}`;
    for (const countdown of all(".countdown")) {
      const left = Math.max(0, (Date.parse(countdown.dataset.until) - now) / 1000);
      const text = `${two(left / 3600)}:${two((left / 60) % 60)}:${two(left % 60)}`;
      countdown.textContent = left < 48 * 3600 ? text : "";
    }
  };
  tick();
  setInterval(tick, 1000);
}

function askFirst() {
  for (const form of all("form[data-ask]")) {
    form.addEventListener("submit", (event) => {
      if (!confirm(form.dataset.ask)) event.preventDefault();
    });
  }
}

// If a login expired while a form was being filled in, its values come back after the next one.
function keepTyped() {
  if (location.pathname.endsWith("/login")) return;
  const kept = JSON.parse(sessionStorage.getItem("typed"));
  const resumes = kept?.path === location.pathname && location.search.includes("resume=1");
  sessionStorage.removeItem("typed");
  const inputs = all("form[data-keep] :is(input, select, textarea)")
    .filter((input) => !["hidden", "password", "file"].includes(input.type));
  const key = (input) => [input.name, input.ariaLabel, input.type === "checkbox" && input.value].join();
  const state = (input) => (input.type === "checkbox" ? "checked" : "value");
  if (resumes) {
    for (const input of inputs) input[state(input)] = kept.values[key(input)] ?? "";
  }
  for (const form of all("form[data-keep]")) {
    form.addEventListener("submit", () => {
      const values = Object.fromEntries(inputs.map((input) => [key(input), input[state(input)]]));
      sessionStorage.setItem("typed", JSON.stringify({ path: location.pathname, values }));
    });
  }
}

function askBeforeLeaving(grid) {
  const typed = () => all("input:not([type])", grid).map((input) => input.value).join();
  const loaded = typed();
  let sending = false;
  grid.closest("form").addEventListener("submit", () => { sending = true; });
  window.addEventListener("beforeunload", (event) => {
    if (!sending && typed() !== loaded) event.preventDefault();
  });
}

function driveGrid(grid) {
  const rows = all("tbody tr", grid).map((row) => all("input:not([type])", row));
  const placeOf = (input) => {
    const row = rows.findIndex((cells) => cells.includes(input));
    return [row, rows[row]?.indexOf(input)];
  };
  grid.addEventListener("keydown", (event) => {
    const input = event.target;
    const [row, column] = placeOf(input);
    if (row < 0) return;
    if ((event.ctrlKey || event.metaKey) && event.key === "d") {
      event.preventDefault();
      for (const cells of rows.slice(row)) cells[column].value = input.value;
      return;
    }
    const move = {
      Enter: [event.shiftKey ? -1 : 1, 0],
      ArrowDown: [1, 0],
      ArrowUp: [-1, 0],
      ArrowLeft: input.selectionStart === 0 && [0, -1],
      ArrowRight: input.selectionEnd === input.value.length && [0, 1],
    }[event.key];
    if (!move) return;
    event.preventDefault();
    const next = rows[row + move[0]]?.[column + move[1]];
    next?.focus();
    next?.select();
  });
  grid.addEventListener("paste", (event) => {
    const [row, column] = placeOf(event.target);
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    if (row < 0 || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r?\n/).map((line) => line.split("\t"));
    const cell = (down, across) => rows[row + down]?.[column + across];
    const fits = block.every((line, down) => line.every((value, across) => !value || cell(down, across)));
    document.getElementById("paste-warning").hidden = fits;
    if (!fits) return;
    block.forEach((line, down) => line.forEach((value, across) => {
      if (cell(down, across)) cell(down, across).value = value.trim();
    }));
  });
}

// The server works the total out, since what MW cost depends on the auction's product. It is asked
// once the typing pauses. If it does not answer, the line is hidden and the form works as before.
function showRunningTotal() {
  const line = document.getElementById("running-total");
  if (!line) return;
  const form = line.closest("form");
  const output = line.querySelector("output");
  const overCap = line.querySelector(".over-cap");
  let asked, timer, pending;
  const stop = () => {
    clearTimeout(timer);
    pending?.abort();
  };
  const ask = async (body) => {
    pending = new AbortController();
    const { signal } = pending;
    try {
      const response = await fetch(line.dataset.url, { method: "POST", body, signal, redirect: "manual" });
      const total = await response.json();
      output.value = total.cost;
      overCap.hidden = !total.over_cap;
      line.hidden = false;
    } catch {
      if (!signal.aborted) line.hidden = true;
    }
  };
  const update = () => {
    const body = new URLSearchParams(new FormData(form));
    if (String(body) === asked) return;
    asked = String(body);
    stop();
    output.value = "…";
    overCap.hidden = true;
    timer = setTimeout(ask, 500, body);
  };
  // Filling down and pasting set values without an input event.
  for (const event of ["input", "keydown", "paste"]) form.addEventListener(event, update);
  form.addEventListener("submit", stop);
  line.hidden = false;
  if (all("[name^=mw-]", form).some((cell) => cell.value)) update();
}

function offerDemoLogins() {
  for (const button of all("[data-login]")) {
    button.addEventListener("click", () => {
      document.getElementById("field-email").value = button.dataset.login;
      document.getElementById("field-password").focus();
    });
  }
}

foldMenu();
runClock();
askFirst();
keepTyped();
offerDemoLogins();
all("table.grid").forEach(driveGrid);
all("form table.grid").forEach(askBeforeLeaving);
showRunningTotal();
