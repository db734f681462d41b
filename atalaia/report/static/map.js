// Joins the list of zones to the layers that folium drew. Text is set only through textContent.
function setUpMap(layers, data) {
  "use strict";
  const map = layers.map;

  function popup(id) {
    const box = document.createElement("div");
    for (const part of document.getElementById(id).querySelectorAll("strong, p")) {
      box.append(part.cloneNode(true));
    }
    return box;
  }

  // `data.badges` are in the order of the list, which has the zones and then the other clusters.
  function addListed(layer, shape, id) {
    const item = document.getElementById(id);
    const index = [...item.parentNode.children].indexOf(item);
    const badge = item.querySelector(".badge");
    const icon = L.divIcon({ html: element("span", badge.textContent), className: badge.className, iconSize: 26 });
    const marker = L.marker(data.badges[index], { icon, zIndexOffset: 1e6 - 1000 * index });
    const beside = { autoPanPaddingBottomRight: [clear, 5] };
    shape.bindPopup(() => popup(item.id), beside);
    marker.bindPopup(() => popup(item.id), beside).addTo(layer);
    item.querySelector("button").addEventListener("click", () => {
      layer.addTo(map);
      map.getContainer().scrollIntoView({ block: "nearest" });
      map.fitBounds(shape.getBounds().pad(0.8), { animate: false });
      marker.openPopup();
    });
  }

  function addScale() {
    const scale = L.control.scale({ imperial: false, maxWidth: 150 });
    if (!data.onEarth) {
      // Leaflet would call a plain plane's unit a metre.
      scale._updateMetric = (most) => {
        const power = 10 ** Math.floor(Math.log10(most));
        const round = power * [5, 3, 2, 1].find((step) => step * power <= most * 1.000001);
        const size = String(Number(round.toPrecision(1))).replace(".", data.words.decimalMark);
        scale._updateScale(scale._mScale, `${size} ${data.words.units}`, round / most);
      };
    }
    scale.addTo(map);
  }

  function addLegend() {
    const box = document.getElementById("legend");
    const legend = L.control({ position: "bottomright" });
    legend.onAdd = () => box;
    legend.addTo(map);
    L.DomEvent.disableClickPropagation(box);
    layers.others?.on("add remove", (event) => {
      document.getElementById("legend-others").hidden = event.type === "remove";
    });
    if (window.innerWidth <= 760) {
      box.open = false;
      layers.control.options.collapsed = true;
      layers.control.addTo(map);
    }
  }

  // Leaflet's own controls come with English labels.
  function labelControls() {
    const labels = {
      ".leaflet-control-zoom-in": data.words.in,
      ".leaflet-control-zoom-out": data.words.out,
      ".leaflet-control-layers-toggle": data.words.layers,
    };
    for (const [selector, label] of Object.entries(labels)) {
      Object.assign(document.querySelector(selector), { title: label, ariaLabel: label });
    }
    const credit = map.attributionControl;
    credit.setPrefix(credit.options.prefix.replace(/title="[^"]*"/, `title="${data.words.leaflet}"`));
    map.on("popupopen", ({ popup }) => {
      popup.getElement().querySelector(".leaflet-popup-close-button").ariaLabel = data.words.close;
    });
  }

  addLegend();
  labelControls();
  map.invalidateSize();
  // On a wide screen the legend and the switches keep a column to themselves.
  const clear = map.getSize().x > 800 ? 260 : 15;
  map.fitBounds(data.bounds, { paddingTopLeft: [15, 15], paddingBottomRight: [clear, 15], animate: false });
  addScale();
  const streets = streetLayer(map, data.streets);
  if (streets) layers.control.addOverlay(streets, element("span", data.streets.label).innerHTML);
  for (const [layer, kind] of [[layers.zones, "zone"], [layers.clusters, "cluster"]]) {
    layer?.getLayers().forEach((shape) => addListed(layer, shape, `${kind}-${shape.feature.id}`));
  }
  layers.others?.eachLayer((shape) => shape.bindPopup(() => popup(`cluster-${shape.feature.id}`)));
  if (data.places.length) {
    layers.rates.eachLayer((shape) => {
      const { name, counts } = data.places[shape.feature.id];
      shape.bindTooltip(() => element("span", name ? `${name}: ${counts}` : counts), { sticky: true });
    });
  }
  if (layers.names) {
    // Those in zones and the most populous come first.
    const places = [...(data.names ?? data.places)].sort((a, b) => b.weight - a.weight);
    const redraw = () => drawNames(map, layers.names, places.map(({ name, at }) => [name, at]), data.badges);
    map.on("moveend", redraw);
    redraw();
  }
}
