// Sorts and filters the plan's data, and builds only the rows that are shown, so that a long plan stays quick.
const STEP = 100;
const { rows, values } = JSON.parse(document.getElementById("data").textContent);
const [table, filter, count, more] = ["plan", "filter", "count", "more"].map((id) => document.getElementById(id));
const headers = [...table.tHead.rows[0].cells];
const searched = rows.map((row) => row.join("\n").toLowerCase());
const alphabet = new Intl.Collator(undefined, { numeric: true });
let order = rows.map((_, i) => i);
let shown = STEP;

function render(most = shown) {
  const words = filter.value.toLowerCase().split(/\s+/);
  const found = order.filter((i) => words.every((word) => searched[i].includes(word)));
  const body = document.createElement("tbody");
  for (const i of found.slice(0, most)) {
    const line = body.appendChild(document.createElement("tr"));
    rows[i].forEach((text, column) => {
      Object.assign(line.insertCell(), { textContent: text, className: headers[column].className });
    });
  }
  table.tBodies[0].replaceWith(body);
  const [visible, matching, all] = [body.rows.length, found.length, rows.length].map((n) => n.toLocaleString("en"));
  count.textContent = `${visible} of ${matching} rows` + (matching === all ? "" : ` that match, out of ${all}`);
  more.hidden = found.length <= most;
}

headers.forEach((header, column) => {
  header.addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const numbers = values[column];
    const empty = (i) => rows[i][column] === "";
    const compare = (a, b) => (numbers ? numbers[a] - numbers[b] : alphabet.compare(rows[a][column], rows[b][column]));
    order.sort((a, b) => empty(a) - empty(b) || sign * compare(a, b));
    render();
  });
});
filter.addEventListener("input", () => render((shown = STEP)));
more.addEventListener("click", () => render((shown *= 4)));
// Paper gets every row that matches the filter.
addEventListener("beforeprint", () => render(Infinity));
addEventListener("afterprint", () => render());
render();
