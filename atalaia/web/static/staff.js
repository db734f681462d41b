"use strict";
const message = document.getElementById("message");

async function call(method, path, headers, body) {
  try {
    const answer = await fetch(`/api/v1/${path}`, { method, headers, body });
    if (answer.ok) return true;
    message.textContent = (await answer.json()).message;
  } catch {
    message.textContent = "The server does not answer. Try again in a moment.";
  }
  return false;
}

document.getElementById("sign-in")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const body = JSON.stringify(Object.fromEntries(new FormData(event.target)));
  if (await call("POST", "session", { "Content-Type": "application/json" }, body)) location.reload();
});

document.getElementById("sign-out")?.addEventListener("click", async ({ target }) => {
  if (await call("DELETE", "session", { "X-CSRF-Token": target.dataset.csrf })) location.reload();
});

document.getElementById("run")?.addEventListener("click", async ({ target }) => {
  if (await call("POST", "runs", { "X-CSRF-Token": target.dataset.csrf })) {
    message.textContent = "The run has been asked for. Reload this page in a minute.";
  }
});
