"use strict";

// The map's week slider, and the figures of the area that is pointed at. week_map.py makes the data.
for (const figure of document.querySelectorAll(".week-map:has(script)")) {
  const data = JSON.parse(figure.querySelector("script").textContent);
  const slider = figure.querySelector("input");
  const pointed = figure.querySelector(".pointed");
  const shapes = [...figure.querySelectorAll(".shapes path")];
  const numbers = new Intl.NumberFormat(document.documentElement.lang, { maximumFractionDigits: 1 });
  let area = -1;

  const week = () => slider?.valueAsNumber ?? 0;
  const value = (at) => {
    const cases = data.cases[week()][at];
    if (data.missing[week()]) return null;
    if (!data.residents) return cases;
    return data.residents[at] ? (100000 * cases) / data.residents[at] : null;
  };
  const shade = (at) => {
    const own = value(at);
    if (own === null) return "sx";
    return own > 0 ? data.classes[data.edges.filter((edge) => edge <= own).length] : "s0";
  };
  const tell = () => {
    if (area < 0) return;
    const parts = [data.names[area]];
    if (!data.missing[week()]) parts.push(`${figure.dataset.cases}: ${numbers.format(data.cases[week()][area])}`);
    if (data.residents && value(area) !== null) parts.push(`${figure.dataset.rate}: ${numbers.format(value(area))}`);
    // On the dashboard the figures are a link to the area's own curve.
    const line = document.createElement(figure.dataset.link ? "a" : "span");
    if (figure.dataset.link) line.href = `${figure.dataset.link}&area=${encodeURIComponent(data.keys[area])}`;
    line.textContent = parts.join(" · ");
    pointed.replaceChildren(line);
  };
  const show = () => {
    shapes.forEach((shape, at) => shape.setAttribute("class", shade(at)));
    figure.querySelector("figcaption").textContent = data.captions[week()];
    slider.setAttribute("aria-valuetext", data.captions[week()]);
    tell();
  };

  pointed.hidden = false;
  figure.querySelector(".shapes").addEventListener("pointerover", ({ target }) => {
    area = shapes.indexOf(target);
    tell();
  });
  // A finger cannot hover, so its tap only shows the figures.
  figure.querySelector(".shapes").addEventListener("click", ({ pointerType }) => {
    if (pointerType === "mouse") pointed.querySelector("a")?.click();
  });
  if (slider) {
    slider.parentElement.hidden = false;
    slider.addEventListener("input", show);
    show();
  }
}
