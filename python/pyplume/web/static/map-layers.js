/* The kinds of layer that a SiteMap makes. See map.js for how to use them. */
(() => {
  const { element, sample } = pyplume;
  const INK = "#1d2733";
  const PIXELS_PER_POINT = 2; // smooth edges on any screen, and enough for paper

  const toLeaflet = ([x, y]) => L.latLng(y, x);
  const fromLeaflet = ({ lat, lng }) => [lng, lat];
  const toBounds = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

  /** The largest of 1, 2 and 5 times a power of ten that is no more than a value. */
  function roundBelow(value) {
    const power = 10 ** Math.floor(Math.log10(value));
    return power * [5, 2, 1].find((factor) => factor * power <= value * (1 + 1e-9));
  }

  /** A pane of its own lets a layer switch and fade as a whole. */
  class Layer {
    constructor(map, { name, order = 400, opacity = 1, visible = true }) {
      Object.assign(this, { map, name, opacity, visible });
      this.paneName = `layer${L.stamp(this)}`;
      this.pane = map.leaflet.createPane(this.paneName);
      this.pane.style.zIndex = order;
      this.group = L.layerGroup().addTo(map.leaflet);
      this.fade(opacity);
      this.pane.hidden = !visible;
    }

    show(visible) {
      this.visible = visible;
      this.pane.hidden = !visible;
      this.draw();
    }

    fade(opacity) {
      this.opacity = opacity;
      this.pane.style.opacity = opacity;
    }

    clear() {
      this.group.clearLayers();
    }

    /** Called whenever the view has changed. */
    draw() {}
  }

  const CanvasOverlay = L.ImageOverlay.extend({
    _initImage() {
      this._image = this._url;
      this._image.classList.add("leaflet-image-layer", "leaflet-zoom-animated");
    },
  });

  /** Covers the view with a canvas, which subclasses `paint`. */
  class CanvasLayer extends Layer {
    constructor(map, options) {
      super(map, options);
      this.canvas = element("canvas");
      this.overlay = new CanvasOverlay(this.canvas, toBounds([0, 0, 1, 1]), {
        pane: this.paneName,
      });
      this.overlay.addTo(this.group);
    }

    draw() {
      const size = this.map.leaflet.getSize();
      if (!this.visible || !size.x || !size.y) return;
      this.canvas.width = size.x * PIXELS_PER_POINT;
      this.canvas.height = size.y * PIXELS_PER_POINT;
      this.overlay.setBounds(this.map.leaflet.getBounds());
      this.paint(this.canvas.getContext("2d"), this.map.extent);
    }
  }

  class FieldLayer extends CanvasLayer {
    grids = [];

    set(grids, breaks, colours) {
      Object.assign(this, { grids, breaks, colours });
      this.draw();
    }

    clear() {
      this.set([], [], []);
    }

    at(x, y) {
      return sample(this.grids, [x], [y])[0];
    }

    paint(context, [west, south, east, north]) {
      if (!this.grids.length) return;
      const { width, height } = this.canvas;
      const axis = (from, to, length) =>
        Float64Array.from({ length }, (_, i) => from + ((i + 0.5) * (to - from)) / length);
      const values = sample(this.grids, axis(west, east, width), axis(north, south, height));
      const image = context.createImageData(width, height);
      this.colour(values, new Uint32Array(image.data.buffer), width);
      context.putImageData(image, 0, 0);
    }

    colour(values, pixels) {
      const [breaks, inks] = [Float32Array.from(this.breaks), this.colours.map(pixelOf)];
      for (let k = 0; k < values.length; k++) {
        let above = 0;
        while (above < breaks.length && values[k] >= breaks[above]) above++;
        if (above) pixels[k] = inks[above - 1];
      }
    }
  }

  /** "#rrggbb" as the four bytes of a canvas's pixel. */
  function pixelOf(colour) {
    const channels = [1, 3, 5].map((i) => Number.parseInt(colour.slice(i, i + 2), 16));
    return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
  }

  class CoordinateGrid extends Layer {
    constructor(map, options) {
      super(map, options);
      this.labels = element("div", { class: "map-ticks", "aria-hidden": "true" });
      map.container.append(this.labels);
      map.leaflet.on("movestart zoomanim", () => this.labels.replaceChildren());
    }

    draw() {
      this.clear();
      this.labels.replaceChildren();
      const [west, south, east, north] = this.map.extent;
      if (!this.visible || !(east > west)) return;
      const step = roundBelow(220 * this.map.metresPerPixel);
      const style = { pane: this.paneName, color: "#8794a3", weight: 0.5, interactive: false };
      const rule = (from, to, value, side, along) => {
        L.polyline([from, to].map(toLeaflet), style).addTo(this.group);
        const offset = this.map.leaflet.latLngToContainerPoint(toLeaflet(from))[along];
        const text = `${Number(value.toFixed(2))}`.replace("-", "−");
        this.labels.append(
          element("span", { class: along, style: { [side]: `${offset}px` } }, text),
        );
      };
      for (let i = Math.ceil(west / step); i * step < east; i++) {
        rule([i * step, south], [i * step, north], i * step, "left", "x");
      }
      for (let i = Math.ceil(south / step); i * step < north; i++) {
        rule([west, i * step], [east, i * step], i * step, "top", "y");
      }
    }
  }

  class ImageLayer extends Layer {
    set(url, extent) {
      this.clear();
      L.imageOverlay(url, toBounds(extent), { pane: this.paneName }).addTo(this.group);
    }
  }

  class ShapeLayer extends Layer {
    add(geoJson, { label, ...style } = {}) {
      const options = { pane: this.paneName, color: INK, weight: 1.5, ...style };
      const shape = L.geoJSON(geoJson, {
        ...options,
        interactive: Boolean(label),
        pointToLayer: (_, at) => L.circleMarker(at, { radius: 4, ...options }),
      });
      // Leaflet takes a string for markup, so it gets an element.
      if (label) shape.bindTooltip(() => element("span", {}, label), { sticky: true });
      return shape.addTo(this.group);
    }
  }

  class MarkerLayer extends Layer {
    add({ x, y, name = "", kind = "receptor", onClick, onDrag }) {
      const html = element("span", {}, element("i"), element("b", {}, name));
      const marker = L.marker(toLeaflet([x, y]), {
        pane: this.paneName,
        icon: L.divIcon({ html, className: `map-marker ${kind}`, iconSize: [24, 24] }),
        draggable: Boolean(onDrag),
      }).addTo(this.group);
      const position = () => fromLeaflet(marker.getLatLng());
      marker.on("click", () => {
        if (this.map.measuring.active) this.map.measuring.add(position());
        else onClick?.();
      });
      marker.on("dragend", () => onDrag(...position()));
      marker.on("keypress", ({ originalEvent }) => {
        if (originalEvent.key === "Enter") marker.fire("click");
      });
      pyplume.write(marker.getElement(), name, "aria-label");
      this.map.placeLabelsSoon();
      return marker;
    }

    draw() {
      this.map.placeLabelsSoon();
    }
  }

  /** Puts each name to the right of its marker, or else to the left, or leaves it to a hover. */
  function placeLabels(container) {
    const labels = [...container.querySelectorAll(".map-marker b")];
    const box = (node) => node.getBoundingClientRect();
    for (const label of labels) label.className = "";
    const symbols = labels.map((label) => box(label.previousSibling));
    const taken = [...symbols];
    const isFree = (a) =>
      !taken.some(
        (b) => a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom,
      );
    labels.map(box).forEach((right, i) => {
      const mirrored = symbols[i].left + symbols[i].right - right.right;
      const left = new DOMRect(mirrored, right.top, right.width, right.height);
      const place = [right, left].find(isFree);
      if (place) taken.push(place);
      if (place !== right) labels[i].className = place ? "to-left" : "no-room";
    });
  }

  pyplume.layers = {
    placeLabels,
    CanvasLayer,
    CoordinateGrid,
    FieldLayer,
    ImageLayer,
    MarkerLayer,
    ShapeLayer,
  };
  Object.assign(pyplume, { toLeaflet, fromLeaflet, toBounds, roundBelow, pixelOf });
})();
