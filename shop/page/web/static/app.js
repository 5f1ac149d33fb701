// Some comforts. Every screen also works without them.
"use strict";

const work = document.getElementById("work");
const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";

// A file is sent as soon as it is chosen, or dropped anywhere on the page.
const chooser = document.querySelector(".drop input");
if (chooser) {
  chooser.addEventListener("change", () => chooser.form.submit());
  // It may have been chosen before this script ran. A browser also puts back one that was sent, on going back.
  if (chooser.files.length && !cameBack) chooser.form.submit();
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

// What was typed and not sent stays in this tab for the day, wherever its form is shown, until that form is saved.
const today = work?.dataset.today;
function shelfOf(form) {
  const name = form?.querySelector("input[name=form]")?.value;
  if (!name) return null;
  const address = new URL(form.getAttribute("action"), location);
  return JSON.stringify([today, address.pathname, address.searchParams.get("key"), address.searchParams.get("name"), name]);
}
const stored = (name) => JSON.parse(sessionStorage.getItem(name) ?? "{}");
const store = (name, more) => sessionStorage.setItem(name, JSON.stringify({ ...stored(name), ...more }));
const isBox = (field) => field.type === "checkbox";
document.addEventListener("input", ({ target: field }) => {
  const shelf = shelfOf(field.form);
  if (!shelf || field.type === "file" || field.type === "radio") return;
  store(shelf, { [field.name]: isBox(field) ? field.checked : field.value });
  if (field.ariaLabel) store("labels", { [field.name]: field.ariaLabel });
});

// A form that was sent has been saved, unless this page refuses it, or the buyer comes back from getting no answer.
const isRefusal = work?.dataset.mayReload === "no";
if (!isRefusal && !cameBack) sessionStorage.removeItem(sessionStorage.getItem("sent"));
sessionStorage.removeItem("sent");
document.addEventListener("submit", ({ target: form }) => sessionStorage.setItem("sent", shelfOf(form) ?? ""));

// A field that is on another page of a list is sent too. So it is shown, if the form has a place for that.
function fieldFromElsewhere(form, name) {
  const field = Object.assign(document.createElement("input"), { type: "hidden", name });
  const place = form.querySelector("[data-elsewhere]");
  if (!place) return form.appendChild(field);
  const label = document.createElement("label");
  label.append(`${stored("labels")[name]} `, Object.assign(field, { type: "text", className: "number" }));
  place.append(label);
  place.hidden = false;
  return field;
}

for (const form of document.forms) {
  const shelf = shelfOf(form);
  if (!shelf || form.querySelector("input[name=sure]")) continue;
  for (const [name, value] of Object.entries(stored(shelf))) {
    let field = form.querySelector(`[name="${CSS.escape(name)}"]`);
    if (!field && form.hasAttribute("data-paged") && value !== false) field = fieldFromElsewhere(form, name);
    if (!field || value === (isBox(field) ? field.checked : field.value)) continue;
    field[isBox(field) ? "checked" : "value"] = value;
    field.classList.add("unsaved");
    field.title = "Typed, and not saved yet";
    field.closest("details")?.setAttribute("open", "");
  }
}

// A button copies the text that it names.
for (const button of document.querySelectorAll("[data-copies]")) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    const text = document.getElementById(button.dataset.copies);
    text.closest("details").open = true;
    getSelection().selectAllChildren(text);
    const isCopied = await navigator.clipboard?.writeText(text.textContent).then(() => true, () => false);
    button.textContent = isCopied ? "✓ Copied" : "Now press Ctrl+C";
  });
}

// The first field with a fault gets the cursor.
document.querySelector("[aria-invalid]")?.focus();

// The work's progress is shown, and the page is renewed when some has ended, unless the buyer is typing or leaving.
let mayReload = work?.dataset.mayReload === "yes";
for (const name of ["input", "submit"]) addEventListener(name, () => (mayReload = false));
addEventListener("click", (event) => event.target.closest("a[href]") && (mayReload = false));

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
