// Conveniences only: every page works without these scripts.
import { all } from "./dom.js";
import { keepDrafts } from "./drafts.js";
import { driveGrid, showRunningTotal } from "./grid.js";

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
    dateStyle: "short", timeStyle: "medium", timeZone: clock.dataset.zone,
  });
  const zone = new Intl.DateTimeFormat("en-GB", { timeZone: clock.dataset.zone, timeZoneName: "short" });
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
  for (const form of all("form")) {
    form.addEventListener("submit", (event) => {
      const question = event.submitter?.dataset.ask ?? form.dataset.ask;
      if (question && !confirm(question)) event.preventDefault();
    });
  }
}

function offerTickingAll() {
  for (const button of all("[data-tick-all]")) {
    button.hidden = false;
    button.addEventListener("click", () => {
      const boxes = all("[type=checkbox]", button.form);
      const checked = boxes.some((box) => !box.checked);
      for (const box of boxes) box.checked = checked;
    });
  }
}

function offerDemoLogins() {
  for (const button of all("[data-login]")) {
    button.addEventListener("click", () => {
      document.getElementById("field-email").value = button.dataset.login;
      document.getElementById("field-password").focus();
    });
  }
}

// On a phone, a table that would scroll sideways, or squeeze its cells into towers of words, shows
// each row as a card of labelled cells.
function stackWideTables() {
  if (!matchMedia("(max-width: 640px)").matches) return;
  for (const table of all(".table-responsive > .table")) {
    // A matrix is read by both its rows and its columns, so it goes on scrolling.
    if (table.closest("[data-scrolls]")) continue;
    const overflows = table.offsetWidth > table.parentElement.clientWidth + 1;
    const columns = all("thead th", table).filter((th) => th.offsetWidth).length;
    const fourLines = 4 * parseFloat(getComputedStyle(table).lineHeight);
    const isSqueezed = columns > 3 && all("tbody tr", table).some((row) => row.offsetHeight > fourLines);
    if (!overflows && !isSqueezed) continue;
    const labels = all("thead th", table).map((th) => (th.querySelector(".visually-hidden") ? "" : th.textContent.trim()));
    for (const row of all("tbody tr", table)) {
      for (const cell of row.cells) {
        cell.dataset.label = cell.colSpan > 1 ? "" : labels[cell.cellIndex] ?? "";
        cell.hidden = !cell.textContent.trim() && !cell.children.length;
      }
    }
    table.classList.add("stacked");
  }
}

foldMenu();
stackWideTables();
runClock();
askFirst();
offerTickingAll();
offerDemoLogins();
all("table.grid").forEach(driveGrid);
showRunningTotal();
keepDrafts();
