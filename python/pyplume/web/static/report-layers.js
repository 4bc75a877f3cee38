/* The layers that only a report has: lines of limits, a selected area, and many points. */
(() => {
  const { layers, pixelOf, sample } = pyplume;
  const SAMPLES = 800; // along each side of a grid, to measure an area

  /** The edge of where the values are above each break. */
  layers.LevelLayer = class extends layers.FieldLayer {
    colour(values, pixels, width) {
      this.breaks.forEach((exact, i) => {
        const [level, ink] = [Math.fround(exact), pixelOf(this.colours[i])];
        for (let k = 2 * width; k < values.length - 2 * width; k++) {
          if (!(values[k] > level)) continue;
          const column = k % width;
          const isInside = column > 1 && column < width - 2;
          const isEdge =
            values[k - 2] <= level ||
            values[k + 2] <= level ||
            values[k - 2 * width] <= level ||
            values[k + 2 * width] <= level;
          if (isInside && isEdge) {
            pixels[k] = pixels[k - 1] = pixels[k + 1] = pixels[k - width] = pixels[k + width] = ink;
          } else if (this.isHatched && (column + Math.floor(k / width)) % 16 < 3) {
            pixels[k] = ink;
          }
        }
      });
    }
  };

  layers.SelectionLayer = class extends layers.LevelLayer {
    isHatched = true;

    /** The area above the level [m²], and whether it meets the edge of `ground`: grids without gaps. */
    measure(ground) {
      const level = Math.fround(this.breaks[0]);
      let [area, isCut] = [0, false];
      this.grids.forEach((grid, i) => {
        const [west, south, east, north] = grid.extent;
        const [across, up] = [(east - west) / SAMPLES, (north - south) / SAMPLES];
        const axis = (from, step) =>
          Float64Array.from({ length: SAMPLES + 2 }, (_, j) => from + (j - 0.5) * step);
        const mesh = [axis(west, across), axis(south, up)];
        const own = sample([grid], ...mesh);
        const [finer, all] = [this.grids.slice(0, i), ground].map((grids) =>
          sample(grids, ...mesh),
        );
        for (let k = 0; k < own.length; k++) {
          if (!(own[k] > level) || !Number.isNaN(finer[k])) continue;
          area += across * up;
          isCut ||= Number.isNaN(
            all[k - 1] + all[k + 1] + all[k - SAMPLES - 2] + all[k + SAMPLES + 2],
          );
        }
      });
      return { area, isCut };
    }
  };

  /** Dots of { x, y, colour }, which stay quick in their thousands. */
  layers.DotLayer = class extends layers.CanvasLayer {
    dots = [];

    set(dots) {
      this.dots = dots;
      this.draw();
    }

    paint(context, [west, , east, north]) {
      const scale = this.canvas.width / (east - west);
      context.strokeStyle = "#1d2733";
      for (const { x, y, colour } of this.dots) {
        context.beginPath();
        context.arc((x - west) * scale, (north - y) * scale, 9, 0, 2 * Math.PI);
        context.fillStyle = colour;
        context.fill();
        context.stroke();
      }
    }
  };
})();
