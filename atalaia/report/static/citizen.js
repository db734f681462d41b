// The citizen's page. Written for old phones, so it leaves out the newest syntax.
(function () {
  "use strict";
  const data = JSON.parse(document.getElementById("citizen-data").textContent);
  const KEPT = "atalaia-citizen";
  const LONGEST_WAIT_MS = 24 * 3600 * 1000;
  const part = (id) => document.getElementById(id);
  let memory = {};
  let sending = null;
  let timer = null;
  let pause = 2000;
  let map = null;
  let moved = false;

  // Read afresh each time, as another tab may have changed it. Some browsers have no storage.
  function recall() {
    try {
      memory = JSON.parse(localStorage.getItem(KEPT)) || (memory.unsaved ? memory : {});
    } catch (error) {}
    return Object.assign({ waiting: [] }, memory);
  }

  function keep(changes) {
    memory = Object.assign(recall(), changes);
    try {
      localStorage.setItem(KEPT, JSON.stringify(memory));
    } catch (error) {
      memory.unsaved = true;
    }
  }

  function say(word) {
    part("status").textContent = data.words[word] || "";
    if (word) part("status").scrollIntoView({ block: "nearest" });
  }

  function show(focus) {
    const own = recall();
    const step = own.consent !== data.consent ? "consent" : own.place ? "feeling" : "place";
    for (const id of ["consent", "place", "feeling"]) part(id).hidden = id !== step;
    part("leave").hidden = !own.consent;
    part("where").textContent = own.label || data.words.position;
    if (focus) {
      part(step).focus();
      scrollTo(0, 0);
    }
  }

  async function call(method, path, body, headers) {
    const options = { method, body: body && JSON.stringify(body) };
    options.headers = Object.assign({ "Content-Type": "application/json" }, headers);
    if (recall().token) options.headers.Authorization = "Bearer " + recall().token;
    const late = new Promise((_, fail) => setTimeout(fail, 20000));
    const answer = await Promise.race([fetch("/api/v1/" + path, options), late]);
    if (answer.status >= 500 || answer.status === 408) throw new Error("Try again.");
    return answer;
  }

  // A report keeps its key until the server has answered, so sending it again stores nothing new.
  async function deliver(report) {
    if (Date.now() - report.at > LONGEST_WAIT_MS) return "old";
    if (!recall().token) {
      const answer = await call("POST", "participants", { consent: true, consent_version: recall().consent });
      if (answer.status === 409) return "changed";
      if (!answer.ok) throw new Error("Try again.");
      keep({ token: (await answer.json()).token });
    }
    const answer = await call("POST", "reports", report.body, { "Idempotency-Key": report.key });
    if (answer.status === 401) {
      keep({ token: null });
      throw new Error("Enrol again.");
    }
    if (answer.status === 201 && "repeated" in (await answer.json())) return "sent";
    if (answer.status === 429) return "enough";
    if (answer.status !== 422) throw new Error("Try again.");
    if (!["lat", "lon", "area"].includes((await answer.json()).field)) return "refused";
    keep({ place: null });
    return "far";
  }

  async function empty() {
    try {
      for (let report; (report = recall().waiting[0]); ) {
        const outcome = await deliver(report);
        keep({ waiting: recall().waiting.filter((one) => one.key !== report.key) });
        if (outcome === "sent") keep({ sentOn: new Date().toDateString() });
        pause = 2000;
        show();
        say(outcome);
      }
    } catch (error) {
      say("waiting");
      timer = setTimeout(send, (pause = Math.min(1.5 * pause, 60000)));
    }
  }

  function send() {
    clearTimeout(timer);
    // Two tabs must not both enrol.
    const run = () => (navigator.locks ? navigator.locks.request(KEPT, empty) : empty());
    sending = (sending || Promise.resolve()).then(run);
  }

  function report(answers) {
    const own = recall();
    const body = Object.assign(answers, own.place);
    const again = own.last && own.last.text === JSON.stringify(body) && Date.now() - own.last.at < 60000;
    const key = again ? own.last.key : Array.from(crypto.getRandomValues(new Uint32Array(4))).join("-");
    const others = own.waiting.filter((one) => one.key !== key);
    keep({ waiting: others.concat({ key, body, at: Date.now() }), last: { key, text: JSON.stringify(body), at: Date.now() } });
    const danger = part("danger");
    danger.classList.toggle("urgent", body.symptoms.includes("shortness_of_breath"));
    if (body.symptoms.length) part("status").after(danger);
    say("sending");
    part("status").focus();
    send();
  }

  function settle(place, label) {
    const [[south, west], [north, east]] = data.bounds;
    if (place.lat < south || place.lat > north || place.lon < west || place.lon > east) return say("outside");
    keep({ place, label });
    say();
    show(true);
  }

  function load(tag, attributes) {
    return new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
    });
  }

  async function openMap() {
    part("picker").hidden = false;
    if (map) return;
    const [ground] = await Promise.all([
      fetch("/report/areas").then((answer) => answer.json()),
      ...data.styles.map((href) => load("link", { rel: "stylesheet", href })),
      ...data.scripts.map((src) => load("script", { src })),
    ]);
    if (map) return;
    map = L.map("map", { zoomControl: false, zoomSnap: 0.25 });
    L.control.zoom({ zoomInTitle: data.words.in, zoomOutTitle: data.words.out }).addTo(map);
    const names = L.layerGroup().addTo(map);
    map.on("moveend", () => drawNames(map, names, ground.names));
    map.on("click", (event) => map.panTo(event.latlng, { animate: false }));
    const style = { color: "#7a8691", weight: 1, fill: false, interactive: false };
    const outlines = L.geoJSON(ground.outlines, style);
    map.fitBounds(outlines.getBounds()).addLayer(outlines).attributionControl.setPrefix("Leaflet");
    map.on("movestart", () => (moved = true));
    offerStreets(map);
  }

  async function erase() {
    clearTimeout(timer);
    keep({ waiting: [] });
    await sending;
    try {
      const status = recall().token ? (await call("DELETE", "participants/me")).status : 204;
      if (status !== 204 && status !== 401) throw new Error("Try again.");
    } catch (error) {
      return say("undeleted");
    }
    memory = {};
    try {
      localStorage.removeItem(KEPT);
    } catch (error) {}
    part("danger").classList.remove("urgent");
    show();
    say("deleted");
    part("status").focus();
  }

  const on = (id, type, action) => {
    if (part(id)) part(id).addEventListener(type, (event) => (event.preventDefault(), action(event.target)));
  };
  on("agree", "click", () => (keep({ consent: data.consent }), say(), show(true)));
  on("move", "click", () => (keep({ place: null }), say(), show(true)));
  on("locate", "click", () => {
    say("locating");
    const found = ({ coords }) => {
      if (coords.accuracy > 2000) say("unlocated");
      else settle({ lat: coords.latitude, lon: coords.longitude }, null);
    };
    if (navigator.geolocation) navigator.geolocation.getCurrentPosition(found, () => say("unlocated"), { timeout: 15000 });
    else say("unlocated");
  });
  on("open-map", "click", () => openMap().catch(() => say("unlocated")));
  on("pick", "click", () => (moved ? settle({ lat: map.getCenter().lat, lon: map.getCenter().lng }, null) : say("unmoved")));
  on("by-area", "submit", ({ area }) => area.value && settle({ area: area.value }, area.selectedOptions[0].text));
  on("well", "click", () => report({ symptoms: [] }));
  on("symptoms", "submit", (form) => {
    const given = new FormData(form);
    const answers = { symptoms: given.getAll("symptoms") };
    if (!answers.symptoms.length) return say("none");
    for (const [name, value] of given) {
      if (name !== "symptoms" && value) answers[name] = value === "yes" || (value !== "no" && value);
    }
    form.reset();
    report(answers);
  });
  on("delete", "click", erase);
  addEventListener("online", send);
  show();
  if (recall().sentOn === new Date().toDateString()) say("already");
  send();
})();
