/* Values on a grid of receptors, linear between them as on the printed maps.
 *
 *   new Grid(x, y, values)                 ascending axes [m]; values row by row, from the south
 *   new PolarGrid(centre, directions, distances, values)
 *                                          ascending, in degrees and m; values ray by ray.
 *                                          A full circle repeats its first ray, 360° on.
 *   sample(grids, xs, ys)                  values on a mesh, row by row; NaN outside all grids.
 *                                          Of two grids the earlier counts.
 */
(() => {
  const SLIVER = 1e-6;

  /** The fractional index of a value on an ascending axis, or NaN beyond its ends. */
  function place(axis, value) {
    let [low, high] = [0, axis.length - 1];
    if (!(value >= axis[low] - SLIVER && value <= axis[high] + SLIVER)) return Number.NaN;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (axis[middle] <= value) low = middle;
      else high = middle;
    }
    return low + Math.min(Math.max((value - axis[low]) / (axis[high] - axis[low]), 0), 1 - 1e-9);
  }

  function between(values, width, row, column) {
    const i = Math.floor(row);
    const j = Math.floor(column);
    const k = i * width + j;
    const lower = values[k] + (values[k + 1] - values[k]) * (column - j);
    const upper = values[k + width] + (values[k + width + 1] - values[k + width]) * (column - j);
    return lower + (upper - lower) * (row - i);
  }

  class Grid {
    constructor(x, y, values) {
      Object.assign(this, { x, y, values });
      this.extent = [x[0], y[0], x.at(-1), y.at(-1)];
    }

    fill(xs, ys, out) {
      const columns = Float64Array.from(xs, (x) => place(this.x, x));
      for (let i = 0; i < ys.length; i++) {
        const row = place(this.y, ys[i]);
        if (Number.isNaN(row)) continue;
        for (let j = 0, k = i * xs.length; j < xs.length; j++, k++) {
          if (Number.isNaN(out[k]) && columns[j] >= 0) {
            out[k] = between(this.values, this.x.length, row, columns[j]);
          }
        }
      }
    }
  }

  class PolarGrid {
    constructor(centre, directions, distances, values) {
      Object.assign(this, { centre, directions, distances, values });
      const [[x, y], reach] = [centre, distances.at(-1)];
      this.extent = [x - reach, y - reach, x + reach, y + reach];
    }

    fill(xs, ys, out) {
      const first = this.directions[0];
      for (let i = 0; i < ys.length; i++) {
        const north = ys[i] - this.centre[1];
        for (let j = 0, k = i * xs.length; j < xs.length; j++, k++) {
          if (!Number.isNaN(out[k])) continue;
          const east = xs[j] - this.centre[0];
          const ring = place(this.distances, Math.sqrt(east * east + north * north));
          if (Number.isNaN(ring)) continue;
          const turn = ((Math.atan2(east, north) * 180) / Math.PI - first + 720) % 360;
          const ray = place(this.directions, first + turn);
          if (ray >= 0) out[k] = between(this.values, this.distances.length, ray, ring);
        }
      }
    }
  }

  function sample(grids, xs, ys) {
    const out = new Float32Array(xs.length * ys.length).fill(Number.NaN);
    for (const grid of grids) grid.fill(xs, ys, out);
    return out;
  }

  Object.assign(pyplume, { Grid, PolarGrid, sample });
})();
