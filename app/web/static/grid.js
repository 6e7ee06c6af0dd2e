// A grid that behaves like a spreadsheet. One with `data-grows` makes room for more bids.
import { all } from "./dom.js";

const CELL = "input:not([type])";
const cellsOf = (grid) => all("tbody tr", grid).map((row) => all(CELL, row));

// The number of bids that a band, or each hour, has room for.
export const sizeOf = (grid) => Number(grid.dataset.size);

// A copy of the last bid's cell or heading, emptied and numbered as the bid with this index.
function copyFor(element, index, isAcross) {
  const copy = element.cloneNode(true);
  const renumbered = (label) => label.replace(/\d+$/, index + 1);
  all(".fault", copy).forEach((fault) => fault.remove());
  all(".per-mwh", copy).forEach((cell) => cell.replaceChildren());
  for (const heading of [copy, ...all("th", copy)].filter((each) => each.matches("th"))) {
    heading.textContent = renumbered(heading.textContent);
  }
  for (const input of all("input", copy)) {
    const [column, line] = input.name.split("-");
    input.name = isAcross ? `${column}-${line}-${index}` : `${column}-${index}-0`;
    input.setAttribute("aria-label", renumbered(input.getAttribute("aria-label")));
    input.removeAttribute("aria-describedby");
    markFaulty(input, false);
    input[input.type === "checkbox" ? "checked" : "value"] = "";
  }
  return copy;
}

export function growTo(grid, wanted) {
  const size = Math.min(wanted, grid.dataset.largest);
  for (let index = sizeOf(grid); index < size; index += 1) {
    if (grid.dataset.grows === "across") {
      const width = grid.querySelector(".pair").colSpan;
      [...grid.rows].forEach((row, number) => {
        const last = [...row.cells].slice(number === 0 ? -1 : -width);
        row.append(...last.map((cell) => copyFor(cell, index, true)));
      });
    } else {
      grid.tBodies[0].append(copyFor(grid.tBodies[0].lastElementChild, index, false));
    }
    grid.dataset.size = index + 1;
  }
  if (sizeOf(grid) >= grid.dataset.largest) grid.closest("form").querySelector("[value=grow]")?.remove();
}

function markFaulty(input, isFaulty) {
  input.classList.toggle("is-invalid", isFaulty);
  input.setAttribute("aria-invalid", isFaulty);
}

function placeOf(cells, input) {
  const row = cells.findIndex((each) => each.includes(input));
  return [row, cells[row]?.indexOf(input)];
}

// Values that a script sets fire no event of their own.
const announceChange = (grid) => grid.dispatchEvent(new Event("input", { bubbles: true }));

function pressKey(grid, event) {
  const input = event.target;
  const cells = cellsOf(grid);
  const [row, column] = placeOf(cells, input);
  if (row < 0) return;
  if ((event.ctrlKey || event.metaKey) && event.key === "d") {
    event.preventDefault();
    for (const below of cells.slice(row)) below[column].value = input.value;
    announceChange(grid);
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
  const next = cells[row + move[0]]?.[column + move[1]];
  next?.focus();
  next?.select();
}

// Grows the grid to this many rows and columns. If it cannot, it stays as it is.
function makeRoom(grid, rows, columns) {
  const cells = cellsOf(grid);
  const { grows, largest } = grid.dataset;
  const mostRows = grows === "down" ? Math.max(largest, cells.length) : cells.length;
  const mostColumns = grows === "across" ? Math.max(2 * largest, cells[0].length) : cells[0].length;
  if (rows > mostRows || columns > mostColumns) return false;
  if (grows) growTo(grid, grows === "down" ? rows : Math.ceil(columns / 2));
  return true;
}

function paste(grid, event) {
  const [row, column] = placeOf(cellsOf(grid), event.target);
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (row < 0 || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const block = text.split(/\r?\n/).map((line) => line.split("\t").map((value) => value.trim()));
  const height = block.findLastIndex((line) => line.some(Boolean)) + 1;
  const width = Math.max(...block.map((line) => line.findLastIndex(Boolean) + 1));
  const fits = makeRoom(grid, row + height, column + width);
  if (fits) {
    const cells = cellsOf(grid);
    block.forEach((line, down) => line.forEach((value, across) => {
      const cell = cells[row + down]?.[column + across];
      if (cell) cell.value = value;
    }));
    announceChange(grid);
  }
  const isOfHours = grid.dataset.grows !== "down" && height >= 12 && block.every(([first], n) => first === `${n + 1}`);
  document.getElementById("paste-too-large").hidden = fits;
  document.getElementById("paste-of-hours").hidden = !(fits && isOfHours);
}

function offerFilling(grid, button) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const [first, ...others] = all("tbody tr", grid).map((row) => all("input", row));
    const differs = (input, column) => input.value && input.value !== first[column].value;
    if (others.some((row) => row.some(differs)) && !confirm(button.dataset.ask)) return;
    for (const row of others) {
      row.forEach((input, column) => Object.assign(input, { value: first[column].value, checked: first[column].checked }));
    }
    announceChange(grid);
  });
}

export function driveGrid(grid) {
  grid.addEventListener("keydown", (event) => pressKey(grid, event));
  grid.addEventListener("paste", (event) => paste(grid, event));
  const hideWarnings = () => all(".paste-warning").forEach((warning) => { warning.hidden = true; });
  grid.addEventListener("input", hideWarnings);
  document.addEventListener("click", hideWarnings);
  if (!grid.dataset.grows) return;
  const form = grid.closest("form");
  form.querySelector("[value=grow]")?.addEventListener("click", (event) => {
    event.preventDefault();
    const index = sizeOf(grid);
    const isAcross = grid.dataset.grows === "across";
    growTo(grid, index + (isAcross ? 1 : 5));
    form.elements[isAcross ? `mw-0-${index}` : `mw-${index}-0`].focus();
  });
  all("#fill-hours", form).forEach((button) => offerFilling(grid, button));
}

// The server works the total out, since what MW cost depends on the auction's product. It is asked
// once the typing pauses. If it does not answer, the line is hidden and the form works as before.
export function showRunningTotal() {
  const line = document.getElementById("running-total");
  if (!line) return;
  const form = line.closest("form");
  const [output, note, doubts, overCap] = all("output, .note, .doubts, .over-cap", line);
  let timer, pending;
  const stop = () => {
    clearTimeout(timer);
    pending?.abort();
  };
  const show = (total) => {
    output.value = total.cost;
    note.textContent = total.note;
    note.classList.toggle("fault", total.cost === "?");
    doubts.textContent = total.doubts;
    overCap.hidden = !total.over_cap;
    for (const cell of all(".per-mwh", form)) {
      cell.textContent = total.per_mwh[cell.parentElement.querySelector("[name^=price-]").name] ?? "";
    }
    for (const cell of all(CELL, form)) {
      const isFaulty = total.faulty_cells.includes(cell.name);
      markFaulty(cell, isFaulty);
      if (!isFaulty) document.getElementById(`${cell.name}-fault`)?.replaceChildren();
    }
    line.hidden = false;
  };
  const ask = async () => {
    pending = new AbortController();
    const { signal } = pending;
    const body = new URLSearchParams(new FormData(form));
    try {
      const response = await fetch(line.dataset.url, { method: "POST", body, signal, redirect: "manual" });
      show(await response.json());
    } catch {
      if (!signal.aborted) line.hidden = true;
    }
  };
  const update = (event) => {
    stop();
    event?.target.closest("tr")?.querySelector(".per-mwh")?.replaceChildren();
    if (event?.isTrusted) document.getElementById("doubts")?.remove();
    output.value = "…";
    note.textContent = "";
    overCap.hidden = true;
    timer = setTimeout(ask, 500);
  };
  form.addEventListener("input", update);
  form.addEventListener("submit", stop);
  line.hidden = false;
  if (all("[name^=mw-]", form).some((cell) => cell.value)) update();
}
