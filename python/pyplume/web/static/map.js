/* The map of every page: Leaflet in the site's own x (east) and y (north), in metres.
 *
 * An extent is [west, south, east, north]. Names, labels and titles are texts (see page.js).
 *
 *   const map = new pyplume.SiteMap(node, { extent, layerList });   // layerList: a <ul> to fill
 *   map.fit(extent?)                 shows it; the button "Fit" returns to the last one given
 *   map.onClick((x, y) => {})        a click, or Enter at the cross; silent while measuring
 *   map.popup(x, y, node)
 *   map.legend(title, [{ colour | kind, label }])
 *   map.north(degrees)               true north, clockwise from the y axis
 *   map.pixel(x, y)                  where a point is in the node; map.leaflet is the L.Map
 *
 * Each layer takes { name, opacity, visible, order }, and is listed if it has a name. It has
 * show(bool), fade(opacity) and clear(); map.remove(layer) takes it away.
 *
 *   map.field(options).set(grids, breaks, colours)   grids: see grids.js; at(x, y) gives a value
 *   map.shapes(options).add(geoJson, { label, color, fillColor, ... })   in metres; L.Path's style
 *   map.markers(options).add({ x, y, name, kind, onClick(), onDrag(x, y) })
 *                                    kind: "source", "receptor" or "maximum"; returns the L.Marker
 *   map.image(options).set(url, extent)
 *
 * The coordinate grid, the scale bar, the north arrow and measuring are always there.
 */
(() => {
  const { controls, element, layers, fromLeaflet, toBounds, toLeaflet } = pyplume;

  pyplume.SiteMap = class {
    layers = new Map(); // each with its row in the list
    clickListeners = [];

    constructor(container, { extent = [-1000, -1000, 1000, 1000], layerList } = {}) {
      Object.assign(this, { container, layerList });
      container.classList.add("site-map");
      container.siteMap = this;
      this.leaflet = L.map(container, {
        crs: L.CRS.Simple, // at zoom 0, a pixel is a metre
        minZoom: -13,
        maxZoom: 5,
        zoomSnap: 0,
        zoomControl: false,
        attributionControl: false,
        fadeAnimation: false,
      });
      this.fit(extent);
      container.setAttribute("role", "application");
      const help = [
        "Map. Arrow keys pan, plus and minus zoom, Enter clicks at the centre.",
        "地图。方向键平移，加减号缩放，回车键点击中心。",
      ];
      pyplume.write(container, help, "aria-label");
      container.append(element("div", { class: "map-cross" }));

      this.measuring = new pyplume.Measuring(this, controls.addButtons(this));
      this.legend = controls.addLegend(this);
      this.arrow = controls.addNorthArrow(this);
      this.drawScaleBar = controls.addScaleBar(this);
      this.add(layers.CoordinateGrid, {
        name: ["Coordinate grid", "坐标网格"],
        order: 350,
        opacity: 0.7,
      });

      this.leaflet.on("moveend", () => this.draw());
      this.leaflet.on("click", ({ latlng }) => this.click(fromLeaflet(latlng)));
      container.addEventListener("keydown", ({ key, target }) => {
        if (key === "Enter" && target === container)
          this.click(fromLeaflet(this.leaflet.getCenter()));
      });
      container.addEventListener("pointerdown", () => container.classList.add("pointed"));
      container.addEventListener("keyup", () => container.classList.remove("pointed"));
      new ResizeObserver(() => this.leaflet.invalidateSize()).observe(container);
      this.draw();
    }

    get extent() {
      const bounds = this.leaflet.getBounds();
      return [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
    }

    get metresPerPixel() {
      return 2 ** -this.leaflet.getZoom();
    }

    fit(extent = this.home) {
      this.home = extent;
      const legend = this.container.querySelector(".map-legend")?.offsetWidth ?? 0;
      const right = 16 + Math.min(legend, this.container.clientWidth / 3);
      const padding = { paddingTopLeft: [16, 16], paddingBottomRight: [right, 16] };
      this.leaflet.fitBounds(toBounds(extent), { ...padding, animate: false });
    }

    pixel(x, y) {
      return this.leaflet.latLngToContainerPoint(toLeaflet([x, y]));
    }

    north(degrees) {
      this.arrow.style.rotate = `${degrees}deg`;
    }

    onClick(listener) {
      this.clickListeners.push(listener);
    }

    click(point) {
      if (this.measuring.active) this.measuring.add(point);
      else for (const listener of this.clickListeners) listener(...point);
    }

    popup(x, y, node) {
      this.leaflet.openPopup(node, toLeaflet([x, y]), { maxWidth: 340, offset: [0, 2] });
    }

    field(options) {
      return this.add(layers.FieldLayer, { order: 300, opacity: 0.85, ...options });
    }

    shapes(options) {
      return this.add(layers.ShapeLayer, { order: 400, ...options });
    }

    markers(options) {
      return this.add(layers.MarkerLayer, { order: 600, ...options });
    }

    image(options) {
      return this.add(layers.ImageLayer, { order: 220, ...options });
    }

    add(Kind, options) {
      const layer = new Kind(this, options);
      const row = layer.name ? controls.layerRow(layer) : null;
      if (row) this.layerList?.prepend(row);
      this.layerList?.classList.add("map-layers");
      this.layers.set(layer, row);
      return layer;
    }

    remove(layer) {
      this.layers.get(layer)?.remove();
      this.layers.delete(layer);
      layer.group.remove();
      layer.pane.remove();
    }

    placeLabelsSoon() {
      if (this.labelsAreDue) return;
      this.labelsAreDue = true;
      queueMicrotask(() => {
        this.labelsAreDue = false;
        layers.placeLabels(this.container);
      });
    }

    draw() {
      for (const layer of this.layers.keys()) layer.draw();
      this.drawScaleBar();
    }
  };
})();
