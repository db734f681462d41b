// Gives folium's layers their switches, legends and tooltips. Text is set only through textContent.
function setUpOverlays(map, layers) {
  "use strict";
  const data = JSON.parse(document.getElementById("overlay-data").textContent);

  function element(tag, text, ...children) {
    const made = document.createElement(tag);
    made.textContent = text;
    made.append(...children);
    return made;
  }

  function describe([name, ...lines]) {
    return element("div", "", element("strong", name), ...lines.map((line) => element("p", line)));
  }

  function swatch([colour, label]) {
    const box = element("i", "");
    box.style.background = colour;
    return element("p", "", box, label);
  }

  const switches = document.getElementById("overlay-switches");
  data.layers.forEach((told, index) => {
    const layer = layers[index];
    layer.eachLayer((shape) => {
      const text = () => describe(told.texts[shape.feature.id]);
      shape.bindTooltip(text, { sticky: true }).bindPopup(text);
    });
    const box = element("input", "");
    box.type = "checkbox";
    box.checked = told.show;
    const legend = element("div", "", ...told.legend.map(swatch), element("small", told.caption));
    const update = () => {
      legend.hidden = !box.checked;
      if (box.checked) layer.addTo(map);
      else layer.remove();
    };
    box.addEventListener("change", update);
    update();
    switches.prepend(element("div", "", element("label", "", box, told.name), legend));
  });

  for (const button of document.querySelectorAll("[data-shape]")) {
    button.addEventListener("click", () => {
      const [index, id] = button.dataset.shape.split(" ").map(Number);
      const shape = layers[index].getLayers().find((one) => one.feature.id === id);
      map.getContainer().scrollIntoView({ block: "nearest" });
      map.fitBounds(shape.getBounds().pad(0.8), { animate: false });
      shape.openPopup();
    });
  }
  L.control.scale({ imperial: false }).addTo(map);
  map.invalidateSize();
  map.fitBounds(data.bounds, { padding: [10, 10], animate: false });
}
