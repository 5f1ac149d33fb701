// Counting by keyboard: Enter and the arrow keys move between the figures, and after the last comes the button.
"use strict";

for (const form of document.querySelectorAll("form.tally")) {
  const stops = [...form.querySelectorAll("td input.number, button.main")];
  form.addEventListener("keydown", (event) => {
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.ctrlKey || !event.target.matches("td input")) return;
    const own = event.target.closest(".batch")?.querySelector("input.number") ?? event.target;
    if (own !== event.target && event.key !== "Enter") return; // in a date, the arrows change it
    event.preventDefault();
    const next = stops[stops.indexOf(own) + step];
    next?.focus();
    next?.select?.();
  });
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.ctrlKey && form.requestSubmit());
}

for (const button of document.querySelectorAll("button.print")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}
