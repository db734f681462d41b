"use strict";

document.getElementById("sign-in")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  const body = JSON.stringify(Object.fromEntries(new FormData(form)));
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
  const answer = await fetch("/api/v1/session", options).catch(() => ({}));
  if (!answer.ok) form.querySelector(".warning").textContent = form.dataset[answer.status] ?? form.dataset.other;
  else if (form.dataset.next) location.replace(form.dataset.next);
  else location.reload();
});

document.querySelector("[data-print]")?.addEventListener("click", () => print());

document.querySelector("[data-most]")?.addEventListener("change", ({ target }) => {
  target.setCustomValidity(target.files[0]?.size > target.dataset.most ? target.dataset.tooLarge : "");
  target.reportValidity();
});

// On a slow connection, a second click must not make a second plan.
document.addEventListener("submit", ({ target, submitter, defaultPrevented }) => {
  if (submitter?.hasAttribute("data-download")) return; // the page stays, so the button must too
  if (submitter && target.method === "post" && !defaultPrevented) submitter.disabled = true;
});
addEventListener("pageshow", () => document.querySelectorAll("button:disabled").forEach((one) => (one.disabled = false)));

// Results that have been typed are not left behind unasked.
let unsaved = null;
document.querySelector(".precious")?.addEventListener("input", ({ currentTarget }) => (unsaved = currentTarget));
document.addEventListener("submit", ({ target }) => (unsaved = target === unsaved ? null : unsaved));
addEventListener("beforeunload", (event) => {
  if (!unsaved) return;
  event.preventDefault();
  document.querySelectorAll("button:disabled").forEach((one) => (one.disabled = false));
});

// While work goes on in the background, the part of the page that shows it is fetched again.
(async () => {
  for (let live; (live = document.querySelector("#live[data-wait]")); ) {
    await new Promise((done) => setTimeout(done, 1500));
    const answer = await fetch(location.href).catch(() => null);
    if (answer?.redirected) return location.assign(answer.url);
    if (answer?.status === 401 || answer?.status === 404) return location.reload();
    const text = await answer?.text().catch(() => "");
    const fresh = new DOMParser().parseFromString(text ?? "", "text/html").getElementById("live");
    if (fresh && fresh.outerHTML !== live.outerHTML) live.replaceWith(fresh);
  }
})();
