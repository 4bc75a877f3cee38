/* Reads the arrays that reporting/packing.py wrote, and words a report's times. */
(() => {
  const LOWEST_POWER = -60;
  const PER_DECADE = 9000;

  async function integers(text) {
    const deflated = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    const count = bytes.length / 4;
    const out = new Int32Array(count);
    for (let i = 0, sum = 0; i < count; i++) {
      const step =
        bytes[i] |
        (bytes[count + i] << 8) |
        (bytes[2 * count + i] << 16) |
        (bytes[3 * count + i] << 24);
      sum = (sum + ((step >>> 1) ^ -(step & 1))) | 0;
      out[i] = sum;
    }
    return out;
  }

  async function values(text) {
    return Float64Array.from(await integers(text), (code) => {
      const count = Math.abs(code) - 2;
      if (count < 0) return code ? Number.NaN : 0;
      const digits = Math.sign(code) * (1000 + (count % PER_DECADE));
      const power = Math.floor(count / PER_DECADE) + LOWEST_POWER - 3;
      return power < 0 ? digits / 10 ** -power : digits * 10 ** power;
    });
  }

  /** Seconds since 1970 on the site's clock, or NaN. */
  async function times({ origin, step, steps }) {
    return Float64Array.from(await integers(steps), (i) => (i ? origin + i * step : Number.NaN));
  }

  async function receptors({ grids, loose, x, y, z, named }) {
    const metres = async (text) => Float64Array.from(await integers(text), (dm) => dm / 10);
    const meshes = await Promise.all(
      grids.map(async (grid) => ({ ...grid, places: await integers(grid.places) })),
    );
    const onGrid = ({ centre, rows, columns, places }, all) => {
      const own = Float64Array.from(places, (place) => all[place]);
      return centre
        ? new pyplume.PolarGrid(centre, rows, columns, own)
        : new pyplume.Grid(columns, rows, own);
    };
    return {
      x: await metres(x),
      y: await metres(y),
      z: await values(z),
      loose: await integers(loose),
      named,
      grids: (all) => meshes.map((mesh) => onGrid(mesh, all)),
    };
  }

  const stamp = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 16).replace("T", " ");

  function elapsed(seconds) {
    const counts = [
      Math.floor(seconds / 3600),
      Math.floor(seconds / 60) % 60,
      Math.round(seconds % 60),
    ];
    const join = (units, gap) =>
      counts
        .map((count, i) => count && count + units[i])
        .filter(Boolean)
        .join(gap) || `0${units[2]}`;
    return [join([" h", " min", " s"], " "), join(["小时", "分钟", "秒"], "")];
  }

  /** `start` is an accident's, or null. */
  function when(seconds, start) {
    if (start === null) return [`ending ${stamp(seconds)}`, `时段止于 ${stamp(seconds)}`];
    const [english, chinese] = elapsed(seconds - start);
    return [`after ${english}`, `事故发生后${chinese}`];
  }

  /** Fills a <select> from [value, text] pairs, and keeps its choice if that is still there. */
  function offer(select, choices) {
    const chosen = select.value;
    select.replaceChildren(
      ...choices.map(([value, text]) => pyplume.element("option", { value }, text)),
    );
    if (choices.some(([value]) => String(value) === chosen)) select.value = chosen;
  }

  pyplume.unpack = { values, times, receptors };
  Object.assign(pyplume, { stamp, when, offer, byId: (id) => document.getElementById(id) });
})();
