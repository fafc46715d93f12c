// Sorting and filtering of tables, a day in an empty picker, and small helps in forms. Every page is complete without it.
"use strict";

// An empty "as of" means the last closed day. Show that day, but send it only if it is chosen: otherwise
// going back in "as known at" would ask for a day that was not closed then.
const asOf = document.getElementById("as_of");
if (!asOf.defaultValue && asOf.dataset.latest) {
  let chosen = false;
  asOf.value = asOf.dataset.latest;
  asOf.addEventListener("input", () => (chosen = true));
  asOf.form.addEventListener("formdata", (event) => chosen || event.formData.delete("as_of"));
}

function valueOf(cell) {
  const text = cell ? cell.textContent.trim() : "";
  const figure = text.replace(/[,%+]/g, "").replace("\u2212", "-");
  if (text === "" || text === "\u2013") return null;
  return /^-?\d+(\.\d+)?$/.test(figure) ? Number(figure) : text;
}

function sortBy(heading) {
  const table = heading.closest("table");
  const was = heading.getAttribute("aria-sort");
  const descending = was ? was === "ascending" : heading.classList.contains("n");
  for (const other of table.querySelectorAll("[aria-sort]")) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  for (const body of table.tBodies) {
    const rows = [...body.rows].filter((row) => !row.classList.contains("group"));
    const keyed = rows.map((row) => [valueOf(row.cells[heading.cellIndex]), row]);
    keyed.sort(([a], [b]) => {
      if (a === null || b === null) return (a === null) - (b === null); // Gaps come last either way.
      const order = typeof a === "number" && typeof b === "number" ? a - b : `${a}`.localeCompare(`${b}`);
      return descending ? -order : order;
    });
    body.append(...keyed.map(([, row]) => row));
  }
}

for (const heading of document.querySelectorAll("table.sortable thead th:not(.unsorted)")) {
  const button = document.createElement("button");
  button.type = "button";
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sortBy(heading));
  heading.append(button);
}

for (const box of document.querySelectorAll("input.filter")) {
  box.hidden = false;
  box.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/);
    for (const row of box.closest("section").querySelectorAll("tbody tr:not(.group)")) {
      row.hidden = !words.every((word) => row.textContent.toLowerCase().includes(word));
    }
  });
}

for (const zone of document.querySelectorAll(".drop")) {
  for (const name of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(name, () => zone.classList.toggle("over", name === "dragover"));
  }
}

for (const button of document.querySelectorAll("button.tick-all")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    for (const folded of button.form.querySelectorAll("details")) folded.open = true;
    for (const box of button.form.querySelectorAll("[type=checkbox]")) box.checked = true;
  });
}
