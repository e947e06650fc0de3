const folds = [...document.querySelectorAll("details")];
const toggle = document.getElementById("open-all");
toggle.hidden = false;
toggle.addEventListener("click", () => {
  const opens = toggle.textContent === toggle.dataset.open;
  folds.forEach(fold => { fold.open = opens; });
  toggle.textContent = opens ? toggle.dataset.shut : toggle.dataset.open;
});

let shut = [];
addEventListener("beforeprint", () => {
  shut.push(...folds.filter(fold => !fold.open));
  shut.forEach(fold => { fold.open = true; });
});
addEventListener("afterprint", () => shut.splice(0).forEach(fold => { fold.open = false; }));

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  const fold = target && (target.closest("details") || target.querySelector("details"));
  if (fold) {
    fold.open = true;
    target.scrollIntoView();
  }
}
addEventListener("click", event => reveal(event.target.closest("a")?.hash ?? ""));
reveal(location.hash);

const table = document.querySelector("table.heat");
const rows = [...table.tBodies[0].rows];
const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const names = rows.map(row => plain(row.cells[0].textContent + " " + (row.dataset.name ?? "")));
const search = document.getElementById("search");
search.hidden = false;
search.addEventListener("input", () => {
  const wanted = plain(search.value.trim());
  rows.forEach((row, at) => row.classList.toggle("unwanted", !names[at].includes(wanted)));
});

const notFigure = new RegExp(`[^-+e0-9${table.dataset.decimal}]`, "g");
const figure = cell => parseFloat(cell.textContent.replace(notFigure, "").replace(",", "."));
const headings = [...table.tHead.rows[0].cells];
headings.forEach((heading, column) => heading.addEventListener("click", () => {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const kind = heading.dataset.sort;
  const keys = rows.map((row, at) => kind === "name" ? names[at] : kind === "order" ? at : figure(row.cells[column]));
  const order = [...keys.keys()].sort((a, b) =>  // a bank with no figure is last either way
    Number.isNaN(keys[a]) - Number.isNaN(keys[b]) || sign * ((keys[a] > keys[b]) - (keys[a] < keys[b])));
  const body = document.createElement("tbody");
  table.tBodies[0].replaceWith(body);
  order.forEach(at => body.append(rows[at]));
  headings.forEach(other => { other.ariaSort = null; });
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}));
