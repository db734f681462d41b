// What every map shares. Text is set only through textContent.
function element(tag, text, ...children) {
  const made = document.createElement(tag);
  made.textContent = text;
  made.append(...children);
  return made;
}

// Writes as many of the [name, position] pairs as fit in view, the first ones first.
function drawNames(map, group, names, badges = []) {
  const taken = badges.map((at) => {
    const spot = map.latLngToContainerPoint(at);
    return L.bounds(spot.subtract([13, 13]), spot.add([13, 13]));
  });
  const view = map.getBounds();
  group.clearLayers();
  for (const [name, at] of names) {
    if (!name || !view.contains(at) || taken.length > 150) continue;
    const text = name.length > 30 ? `${name.slice(0, 29)}…` : name;
    const spot = map.latLngToContainerPoint(at);
    const half = 3.8 * text.length + 8;
    const box = L.bounds(spot.add([-half, 0]), spot.add([half, 26]));
    if (taken.some((other) => other.overlaps(box))) continue;
    taken.push(box);
    const icon = L.divIcon({ html: element("span", text), className: "name", iconSize: 0 });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(group);
  }
}

// The layer for what `Basemap.page_data` describes, or null if this page may have none.
function streetLayer(map, streets) {
  if (!streets) return null;
  // OpenStreetMap refuses a request with no Referer, and a page that is opened from disk has none.
  if (streets.isOpenStreetMap && !location.protocol.startsWith("http")) return null;
  const credit = element(streets.isOpenStreetMap ? "a" : "span", streets.credit);
  if (streets.isOpenStreetMap) credit.href = "https://www.openstreetmap.org/copyright";
  const attribution = streets.credit ? credit.outerHTML : null;
  // Tiles wait until the reader asks for them, as they tell their server where the reader is looking.
  // The Referer is then the site's name alone, whatever policy the page's host has set.
  if (streets.tiles) return L.tileLayer(streets.tiles, { maxZoom: 19, attribution, referrerPolicy: "strict-origin" });

  // Lines lie over the shading and under the zones, and let the pointer through.
  Object.assign(map.createPane("streets").style, { zIndex: streets.height ?? 402, pointerEvents: "none" });
  const renderer = L.canvas({ pane: "streets" });
  const layer = L.polyline([], { renderer, attribution, color: "#4d5a66", opacity: 0.45, interactive: false });
  const thicken = () => layer.setStyle({ weight: Math.min(2, Math.max(0.3, (map.getZoom() - 11) / 3)) });
  map.on("zoomend", thicken).whenReady(thicken);
  const show = (text) => layer.setLatLngs(unpackLines(text));
  if (streets.lines) show(streets.lines);
  // If the connection fails, the map does without them.
  else fetch(streets.address).then((answer) => (answer.ok ? answer.text() : "")).then(show, () => {});
  return layer.addTo(map);
}

// `packed` in street_lines.py describes the form.
function unpackLines(text) {
  let [x, y] = [0, 0];
  return text.split(";").filter(Boolean).map((line) => {
    const steps = line.split(",").map(Number);
    const points = [];
    for (let at = 0; at < steps.length; at += 2) points.push([(y += steps[at + 1]) / 1e5, (x += steps[at]) / 1e5]);
    return points;
  });
}

// Makes the page's button switch the streets on and off.
function offerStreets(map, height) {
  const button = document.getElementById("streets");
  const streets = JSON.parse(document.getElementById("street-data").textContent);
  const layer = streetLayer(map, streets && { ...streets, height });
  if (!layer) return button.remove();
  button.setAttribute("aria-pressed", map.hasLayer(layer));
  button.addEventListener("click", () => {
    if (map.hasLayer(layer)) layer.remove();
    else layer.addTo(map);
    button.setAttribute("aria-pressed", map.hasLayer(layer));
  });
}
