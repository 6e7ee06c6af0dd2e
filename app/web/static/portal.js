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

// Only numbers with one plain reading count here. For any other, the server's check must speak.
function minorUnits(typed, decimals) {
  const match = /^(\d+|\d{1,3}(?:\s\d{3})+)(?:[.,](\d{1,2}))?$/.exec(typed);
  const fraction = match?.[2] ?? "";
  if (!match || fraction.length > decimals) return null;
  return BigInt(match[1].replace(/\s/g, "") + fraction.padEnd(decimals, "0"));
}

function showRunningTotal() {
  const line = document.getElementById("running-total");
  if (!line) return;
  const { currency, cap } = line.dataset;
  const decimals = Number(line.dataset.decimals);
  const form = line.closest("form");
  const shown = (minor) => {
    const digits = String(minor).padStart(decimals + 1, "0");
    const whole = digits.slice(0, digits.length - decimals).replace(/\B(?=(\d{3})+$)/g, "\u00a0");
    const mark = document.documentElement.lang === "hu" ? "," : ".";
    return `${whole}${decimals ? mark + digits.slice(-decimals) : ""}\u00a0${currency}`;
  };
  const update = () => {
    const bids = all("[name^=mw-]", form)
      .map((mw) => [mw, form.elements[mw.name.replace("mw", "price")]].map((cell) => cell.value.trim()))
      .filter(([mw, price]) => (mw || price) && mw !== "0")
      .map(([mw, price]) => [minorUnits(mw, 0), minorUnits(price, decimals)]);
    const plain = !bids.flat().includes(null);
    const sum = (part) => bids.reduce((total, bid) => total + part(bid), 0n);
    line.querySelector("output").value = plain ? shown(sum(([mw, price]) => mw * price)) : "?";
    line.querySelector(".over-cap").hidden = !(plain && cap && sum(([mw]) => mw) > BigInt(cap));
  };
  // Filling down and pasting set values without an input event.
  for (const event of ["input", "keydown", "paste"]) form.addEventListener(event, update);
  line.hidden = false;
  update();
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
