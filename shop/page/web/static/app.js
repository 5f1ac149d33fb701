// Three comforts. Every screen also works without them.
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

// The first field with a fault gets the cursor.
document.querySelector("[aria-invalid]")?.focus();

// The work's progress is shown, and the page is renewed when some has ended, unless that would lose typing.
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
