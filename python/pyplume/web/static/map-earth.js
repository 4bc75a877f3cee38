/* The site on the Earth: longitude and latitude of x and y, and online tiles on the site's axes.
 *
 *   const earth = new pyplume.Earth(fit);   // the polynomials of reporting/ground.py
 *   map.add(pyplume.layers.TileLayer, { name, visible: false }).set(earth, url, credit);
 */
(() => {
  const TILE = 256;
  const DEEPEST = 18;
  const RADIAN = 180 / Math.PI;

  pyplume.Earth = class {
    constructor(fit) {
      Object.assign(this, fit);
    }

    holds(x, y) {
      return Math.max(Math.abs(x - this.centre[0]), Math.abs(y - this.centre[1])) <= this.reach;
    }

    degrees(x, y) {
      const [u, v] = [x, y].map((each, i) => (each - this.centre[i]) / this.reach);
      const sum = (axis) =>
        this.terms.reduce((total, [i, j, ...pair]) => total + pair[axis] * u ** i * v ** j, 0);
      return [sum(0), sum(1)];
    }

    /** Web Mercator, from 0 to 1 eastward and southward. */
    world(x, y) {
      const [longitude, latitude] = this.degrees(x, y);
      return [longitude / 360 + 0.5, 0.5 - Math.asinh(Math.tan(latitude / RADIAN)) / (2 * Math.PI)];
    }

    /** The inverse of `world`, by Newton's method. */
    site(east, south) {
      let [x, y] = this.centre;
      for (let round = 0; round < 5; round++) {
        const [u, v] = this.world(x, y);
        const [[a, c], [b, d]] = [this.world(x + 1, y), this.world(x, y + 1)].map(([p, q]) => [
          p - u,
          q - v,
        ]);
        x += (d * (east - u) - b * (south - v)) / (a * d - b * c);
        y += (a * (south - v) - c * (east - u)) / (a * d - b * c);
      }
      return [x, y];
    }
  };

  /** Asks for nothing until it is switched on. */
  pyplume.layers.TileLayer = class extends pyplume.layers.CanvasLayer {
    images = new Map();

    set(earth, url, credit) {
      Object.assign(this, { earth, url });
      this.credit = pyplume.element("div", { class: "map-credit", hidden: true }, credit);
      this.map.container.append(this.credit);
      this.draw();
    }

    draw() {
      if (!this.earth) return;
      this.credit.hidden = !this.visible;
      super.draw();
    }

    paint(context, [west, south, east, north]) {
      const { earth } = this;
      const near = (value, axis) =>
        Math.min(
          Math.max(value, earth.centre[axis] - earth.reach),
          earth.centre[axis] + earth.reach,
        );
      const corners = [west, east].flatMap((x) =>
        [south, north].map((y) => earth.world(near(x, 0), near(y, 1))),
      );
      const [x, y] = earth.centre;
      const [from, to] = [earth.world(x, y), earth.world(x + this.map.metresPerPixel, y)];
      const fitting = -Math.log2(TILE * Math.hypot(to[0] - from[0], to[1] - from[1]));
      const zoom = Math.min(Math.max(Math.round(fitting), 0), DEEPEST);
      const count = 2 ** zoom;
      const [columns, rows] = [0, 1].map((axis) =>
        corners.map((each) => Math.floor(each[axis] * count)),
      );
      const scale = this.canvas.width / (east - west);
      const pixel = (column, row) => {
        const at = earth.site(column / count, row / count);
        return [(at[0] - west) * scale, (north - at[1]) * scale];
      };
      for (let row = Math.min(...rows); row <= Math.max(...rows); row++) {
        for (let column = Math.min(...columns); column <= Math.max(...columns); column++) {
          const image = this.image(zoom, ((column % count) + count) % count, row);
          if (!image.complete || !image.naturalWidth) continue;
          const [o, right, down] = [
            pixel(column, row),
            pixel(column + 1, row),
            pixel(column, row + 1),
          ];
          context.setTransform(
            right[0] - o[0],
            right[1] - o[1],
            down[0] - o[0],
            down[1] - o[1],
            ...o,
          );
          context.drawImage(image, 0, 0, 1.003, 1.003); // the overlap hides the seams
        }
      }
    }

    image(z, x, y) {
      const src = this.url.replace(/\{([xyz])\}/g, (_, key) => ({ x, y, z })[key]);
      if (!this.images.has(src)) {
        const onload = () => {
          cancelAnimationFrame(this.pending);
          this.pending = requestAnimationFrame(() => this.draw());
        };
        this.images.set(src, pyplume.element("img", { onload, src }));
      }
      return this.images.get(src);
    }
  };
})();
