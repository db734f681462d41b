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

// Streets are shown only on request: asking for tiles tells their server where the reader is looking.
function offerStreets(map) {
  const button = document.getElementById("streets");
  const tiles = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", { maxZoom: 19, attribution: "© OpenStreetMap" });
  button.addEventListener("click", () => {
    button.setAttribute("aria-pressed", !map.hasLayer(tiles));
    if (map.hasLayer(tiles)) tiles.remove();
    else tiles.addTo(map);
  });
}
