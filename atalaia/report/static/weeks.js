"use strict";

// Beside each date picker, the week of the chosen day. `day_field` in parts.html draws both.
document.addEventListener("input", ({ target }) => {
  const shown = target.closest(".day-field")?.querySelector(".week");
  if (!shown) return;
  const day = target.valueAsDate;
  if (!day) return shown.replaceChildren();
  // A week belongs to the year of its fourth day.
  const place = (day.getUTCDay() + (shown.dataset.system === "iso" ? 6 : 0)) % 7;
  day.setUTCDate(day.getUTCDate() - place + 3);
  const newYear = new Date(day).setUTCMonth(0, 1);
  const week = Math.floor((day - newYear) / (7 * 86400000)) + 1;
  shown.textContent = shown.dataset.name.replace("#", `${week}/${day.getUTCFullYear()}`);
});
document.addEventListener("reset", ({ target }) => {
  for (const shown of target.querySelectorAll(".day-field .week")) shown.replaceChildren();
});
