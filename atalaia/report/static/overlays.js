// Gives folium's shapes their colours, switches, legends and tooltips.
function setUpOverlays(map, sources) {
  "use strict";
  const data = JSON.parse(document.getElementById("overlay-data").textContent);
  const features = sources.map((source, at) =>
    data.packed[at] ? unpack(data.packed[at]) : source.getLayers().map((one) => one.feature),
  );
  const names = L.layerGroup().addTo(map);

  // `_packed` in overlays.py describes the form.
  function unpack(shapes) {
    let [x, y] = [0, 0];
    function ring(text) {
      const steps = text.split(",").map(Number);
      const points = [];
      for (let at = 0; at < steps.length; at += 2) points.push([(x += steps[at]) / 1e5, (y += steps[at + 1]) / 1e5]);
      return [...points, points[0]];
    }
    return shapes.map((text, id) => {
      const coordinates = text ? text.split("|").map((part) => part.split(";").map(ring)) : [];
      return { type: "Feature", id, properties: {}, geometry: text ? { type: "MultiPolygon", coordinates } : null };
    });
  }

  function describe([name, ...lines], footnote) {
    const box = element("div", "", element("strong", name), ...lines.map((line) => element("p", line)));
    if (footnote) box.append(element("small", footnote));
    return box;
  }

  function swatch([colour, label], told) {
    const box = element("i", "");
    box.style.background = colour;
    if (told.own[told.colours.indexOf(colour)]?.dashArray) box.className = "dashed";
    return element("p", "", box, label);
  }

  function draw(told, height) {
    const pane = `overlay${height}`;
    map.createPane(pane).style.zIndex = 401 + height;
    return L.geoJSON(features[told.source], {
      pane,
      smoothFactor: 0.2,
      style: ({ id }) => ({ ...told.style, ...told.own[id], fillColor: told.colours[id] }),
      pointToLayer: (_, at) => L.circleMarker(at, { ...told.style, pane }),
      onEachFeature({ id }, shape) {
        const text = () => describe(told.texts[id], told.footnote);
        shape.bindTooltip(text, { sticky: true }).bindPopup(text);
        shape.on("popupopen", () => shape.closeTooltip());
        // A thousand shapes would be a thousand stops for the Tab key. The page lists what matters.
        shape.on("add", () => shape.getElement().setAttribute("tabindex", "-1"));
      },
    });
  }

  function badge(text, at) {
    const icon = L.divIcon({ html: element("span", text), className: "badge", iconSize: [22, 22] });
    return L.marker(at, { icon, interactive: false, keyboard: false });
  }

  function update() {
    for (const { box, legend, group } of layers) {
      legend.hidden = !box.checked;
      if (box.checked) group.addTo(map);
      else group.remove();
    }
    const badges = layers.flatMap(({ box, told }) => (box.checked ? told.spots : []));
    drawNames(map, names, data.names, badges);
  }

  map.invalidateSize();
  // On a wide screen the legends lie over the map.
  const clear = getComputedStyle(document.getElementById("overlay-legends")).position === "absolute" ? 200 : 10;
  const bounds = L.latLngBounds(data.bounds);
  for (const told of data.layers) if (told.show) bounds.extend(L.geoJSON(features[told.source]).getBounds());
  map.fitBounds(bounds, { paddingTopLeft: [10, 10], paddingBottomRight: [clear, 10], animate: false });
  map.createPane("outlines").style.zIndex = 401 + data.layers.filter((one) => one.shades).length;
  L.geoJSON(features[0], { ...data.outlines, pane: "outlines", smoothFactor: 0.2 }).addTo(map);
  const layers = data.layers.map((told, height) => {
    const shapes = draw(told, height);
    const group = L.layerGroup([shapes, ...told.badges.map((text, at) => badge(text, told.spots[at]))]);
    const box = Object.assign(element("input", ""), { type: "checkbox", checked: told.show });
    const period = Object.assign(element("small", told.period), { className: "period" });
    const parts = [element("strong", told.name), period, ...told.legend.map((one) => swatch(one, told)), element("small", told.caption)];
    const legend = element("div", "", ...parts);
    box.addEventListener("change", () => {
      for (const other of layers) if (told.shades && other.told.shades && other.box !== box) other.box.checked = false;
      update();
    });
    document.getElementById("overlay-switches").prepend(element("label", "", box, told.name));
    document.getElementById("overlay-legends").prepend(legend);
    return { told, shapes, group, box, legend };
  });
  map.on("moveend", update);
  update();

  for (const button of document.querySelectorAll("[data-zone]")) {
    button.addEventListener("click", () => {
      const { shapes, box } = layers.find(({ told }) => told.style.className === "zone");
      const shape = shapes.getLayers().at(-button.dataset.zone);
      box.checked = true;
      map.getContainer().scrollIntoView({ block: "nearest" });
      map.fitBounds(shape.getBounds().pad(0.8), { animate: false });
      update();
      shape.openPopup();
    });
  }
  offerStreets(map, map.getPane("outlines").style.zIndex);
  map.zoomControl.remove();
  map.attributionControl.setPrefix("Leaflet");
  L.control.zoom({ zoomInTitle: data.words.in, zoomOutTitle: data.words.out }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.on("popupopen", ({ popup }) => {
    popup.getElement().querySelector(".leaflet-popup-close-button").ariaLabel = data.words.close;
  });
}
