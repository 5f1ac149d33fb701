// Some comforts. Every screen also works without them.
"use strict";

// A file is sent as soon as it is chosen, or dropped anywhere on the page.
const chooser = document.querySelector(".drop input");
if (chooser) {
  chooser.addEventListener("change", () => chooser.form.submit());
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    chooser.form.classList.add("over");
  });
  document.addEventListener("dragleave", () => chooser.form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    chooser.files = event.dataTransfer.files;
    if (chooser.files.length) chooser.form.submit();
  });
}

// What was typed and not sent stays in this tab for the day, wherever its form is shown, until that form is sent.
const today = document.getElementById("work")?.dataset.today;
function shelfOf(form) {
  const name = form?.querySelector("input[name=form]")?.value;
  if (!name || form.querySelector("input[name=sure]")) return null;
  const address = new URL(form.getAttribute("action"), location);
  return JSON.stringify([today, address.pathname, address.searchParams.get("key"), address.searchParams.get("name"), name]);
}
const typedIn = (shelf) => JSON.parse(sessionStorage.getItem(shelf) ?? "{}");
const isBox = (field) => field.type === "checkbox";
document.addEventListener("input", ({ target: field }) => {
  const shelf = shelfOf(field.form);
  if (!shelf || field.type === "file" || field.type === "radio") return;
  sessionStorage.setItem(shelf, JSON.stringify({ ...typedIn(shelf), [field.name]: isBox(field) ? field.checked : field.value }));
});
for (const form of document.forms) {
  const shelf = shelfOf(form);
  if (!shelf) continue;
  for (const [name, value] of Object.entries(typedIn(shelf))) {
    let field = form.querySelector(`[name="${CSS.escape(name)}"]`);
    if (!field && form.hasAttribute("data-paged") && value !== false) {
      field = form.appendChild(Object.assign(document.createElement("input"), { type: "hidden", name })); // it is on another page of the list
    }
    if (!field || value === (isBox(field) ? field.checked : field.value)) continue;
    field[isBox(field) ? "checked" : "value"] = value;
    field.classList.add("unsaved");
    field.title = "Typed, and not saved yet";
    field.closest("details")?.setAttribute("open", "");
  }
  form.addEventListener("submit", () => sessionStorage.removeItem(shelf));
}

// The first field with a fault gets the cursor.
document.querySelector("[aria-invalid]")?.focus();

// The work's progress is shown, and the page is renewed when some has ended, unless the buyer is typing.
const work = document.getElementById("work");
let mayReload = work?.dataset.mayReload === "yes";
for (const name of ["input", "submit"]) document.addEventListener(name, () => (mayReload = false));

function showProgress(line, job) {
  line.hidden = !job;
  if (!job) return;
  const bar = line.querySelector("progress");
  if (job.total) bar.value = job.done / job.total;
  else bar.removeAttribute("value");
  line.querySelector("span").textContent = job.stage ? `${job.words}: ${job.stage.toLowerCase()}` : job.words;
  line.querySelector("button").value = job.words;
}

async function watch() {
  const status = await fetch("/status").then((answer) => answer.json()).catch(() => null);
  document.getElementById("gone").hidden = Boolean(status);
  work.querySelectorAll(".working").forEach((line, place) => showProgress(line, status?.running[place]));
  if (status && String(status.finished) !== work.dataset.finished) {
    if (mayReload) return location.reload();
    document.getElementById("newer").hidden = false;
  }
  setTimeout(watch, status?.busy ? 500 : 5000);
}
if (work) watch();
