"use strict";
const table = document.getElementById("results");
const rows = [...table.tBodies[0].rows];
const heads = [...table.tHead.rows[0].cells];
const filter = document.getElementById("filter");
const collator = new Intl.Collator("en", { numeric: true });

// Case and accents do not matter to the filter.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const texts = rows.map((row) => folded([...row.cells].map((cell) => cell.textContent).join(" ")));

function applyFilter() {
  const words = folded(filter.value).split(/\s+/);
  rows.forEach((row, i) => (row.hidden = !words.every((word) => texts[i].includes(word))));
  const count = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${count} of ${rows.length} rows`;
}

function sortBy(head, column) {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  heads.forEach((other) => other.removeAttribute("aria-sort"));
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = (first, second) => {
    const [a, b] = [first.cells[column], second.cells[column]];
    if (!("value" in a.dataset)) return sign * collator.compare(a.textContent, b.textContent);
    const [x, y] = [a.dataset.value, b.dataset.value];
    if (!x || !y) return !x - !y; // cells without a number come last, in either direction
    return x === y ? 0 : sign * (Number(x) - Number(y));
  };
  table.tBodies[0].replaceChildren(...[...rows].sort(compare));
}

heads.forEach((head, column) => head.addEventListener("click", () => sortBy(head, column)));
filter.addEventListener("input", applyFilter);
applyFilter();
