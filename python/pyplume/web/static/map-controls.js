/* What lies on top of a SiteMap: buttons, legend, scale bar and north arrow; and its layer list. */
(() => {
  const { element, number, roundBelow } = pyplume;

  function corner(map, position, node) {
    const control = L.control({ position });
    control.onAdd = () => node;
    L.DomEvent.disableClickPropagation(node);
    control.addTo(map.leaflet);
    return node;
  }

  function addButtons(map) {
    const button = (face, name, onclick, attributes = {}) =>
      element(
        "button",
        { type: "button", title: name, "aria-label": name, onclick, ...attributes },
        face,
      );
    const measure = button(
      ["Measure", "测量"],
      ["Measure distance and area", "测量距离和面积"],
      () => map.measuring.toggle(),
      { class: "map-measure", "aria-pressed": "false" },
    );
    const bar = element(
      "div",
      { class: "map-buttons" },
      button("+", ["Zoom in", "放大"], () => map.leaflet.zoomIn()),
      button("−", ["Zoom out", "缩小"], () => map.leaflet.zoomOut()),
      button(["Fit", "全图"], ["Show everything", "显示全图"], () => map.fit()),
      measure,
    );
    corner(map, "topleft", bar);
    return measure;
  }

  function addScaleBar(map) {
    const bar = corner(map, "bottomleft", element("div", { class: "map-scale" }));
    return () => {
      if (!(map.metresPerPixel > 0)) return;
      const metres = roundBelow(160 * map.metresPerPixel);
      bar.style.width = `${metres / map.metresPerPixel}px`;
      bar.textContent = metres < 1000 ? `${number(metres)} m` : `${number(metres / 1000)} km`;
    };
  }

  function addNorthArrow(map) {
    const attributes = { class: "map-north", role: "img", "aria-label": ["North", "指北针"] };
    return corner(map, "topright", element("div", attributes, ["N", "北"], element("i")));
  }

  function addLegend(map) {
    const box = corner(map, "bottomright", element("div", { class: "map-legend", hidden: true }));
    return (title, entries) => {
      const rows = entries.map(({ colour, kind, label }) => {
        const key = kind
          ? element("span", { class: `map-marker ${kind}` }, element("i"))
          : element("span", { class: "swatch", style: { background: colour } });
        return element("li", {}, key, element("span", {}, label));
      });
      box.replaceChildren(element("strong", {}, title), element("ul", {}, ...rows));
      box.hidden = !entries.length;
    };
  }

  function layerRow(layer) {
    const named = (english, chinese) =>
      pyplume.both(() => pyplume.say([english, chinese]) + pyplume.say(layer.name));
    const tick = element("input", {
      type: "checkbox",
      checked: layer.visible,
      onchange: () => layer.show(tick.checked),
    });
    const fader = element("input", {
      type: "range",
      min: 0,
      max: 1,
      step: 0.05,
      value: layer.opacity,
      "aria-label": named("Opacity: ", "不透明度："),
      oninput: () => layer.fade(fader.valueAsNumber),
    });
    const label = element("label", {}, tick, element("span", {}, layer.name));
    return element("li", {}, label, fader);
  }

  pyplume.controls = { corner, addButtons, addScaleBar, addNorthArrow, addLegend, layerRow };
})();
