/* Measuring on a SiteMap: the length of a path of clicks, and the area that it encloses. */
(() => {
  const { element, length, area, toLeaflet } = pyplume;
  const STYLE = { color: "#0b5cad", weight: 2, interactive: false };

  pyplume.Measuring = class {
    active = false;
    points = [];

    constructor(map, button) {
      Object.assign(this, { map, button });
      this.layer = new pyplume.layers.ShapeLayer(map, { order: 640 });
      this.readout = element("output", { class: "map-readout", hidden: true });
      pyplume.controls.corner(map, "topleft", this.readout);
      map.container.addEventListener("keydown", ({ key }) => {
        if (key === "Escape" && this.active) this.toggle();
        if (key === "Backspace" && this.points.pop()) this.draw();
      });
    }

    toggle() {
      this.active = !this.active;
      this.points = [];
      this.button.setAttribute("aria-pressed", this.active);
      this.readout.hidden = !this.active;
      this.map.container.classList.toggle("measuring", this.active);
      this.map.leaflet.closePopup().doubleClickZoom[this.active ? "disable" : "enable"]();
      this.draw();
    }

    add(point) {
      this.points.push(point);
      this.draw();
    }

    draw() {
      const { points, layer } = this;
      const [corners, style] = [points.map(toLeaflet), { ...STYLE, pane: layer.paneName }];
      layer.clear();
      if (points.length > 2) L.polygon(corners, { ...style, weight: 0 }).addTo(layer.group);
      L.polyline(corners, style).addTo(layer.group);
      for (const at of corners) {
        L.circleMarker(at, { ...style, radius: 4, fillColor: "#fff", fillOpacity: 1 }).addTo(
          layer.group,
        );
      }
      let distance = 0;
      points.slice(1).forEach(([x, y], i) => {
        distance += Math.hypot(x - points[i][0], y - points[i][1]);
      });
      const parts = [["Click points on the map. Esc ends.", "在地图上依次点击，按 Esc 结束。"]];
      if (points.length > 1)
        parts[0] = [`Distance ${length(distance)}`, `距离 ${length(distance)}`];
      if (points.length > 2) {
        const enclosed = area(enclosedArea(points));
        parts.push([` · Area ${enclosed}`, ` · 面积 ${enclosed}`]);
      }
      this.readout.replaceChildren(...parts.map((part) => element("span", {}, part)));
    }
  };

  /** The area as it is shaded, also where the path crosses itself.
   *
   * Between two successive heights of corners and crossings, the inside is a row of trapezia.
   */
  function enclosedArea(points) {
    const sides = points
      .map((from, i) => [from, points[(i + 1) % points.length]])
      .filter(([from, to]) => from[1] !== to[1])
      .map(([[x, y], [toX, toY]]) => ({ x, y, toY, slope: (toX - x) / (toY - y) }));
    const xAt = (side, y) => side.x + side.slope * (y - side.y);
    const spans = (side, y) => side.y < y !== side.toY < y;
    const heights = points.map(([, y]) => y);
    for (const a of sides) {
      for (const b of sides) {
        const y = a.y + (xAt(b, a.y) - a.x) / (a.slope - b.slope);
        if (spans(a, y) && spans(b, y)) heights.push(y);
      }
    }
    heights.sort((a, b) => a - b);
    let total = 0;
    heights.slice(1).forEach((top, i) => {
      const middle = (heights[i] + top) / 2;
      const xs = sides.filter((side) => spans(side, middle)).map((side) => xAt(side, middle));
      xs.sort((a, b) => a - b);
      for (let k = 1; k < xs.length; k += 2) total += (xs[k] - xs[k - 1]) * (top - heights[i]);
    });
    return total;
  }
})();
