/* The graph of a named receptor's values in time. */
(() => {
  const { both, byId, number, offer, roundBelow, say, stamp, unpack, write } = pyplume;
  const MARGIN = { left: 64, right: 16, top: 12, bottom: 28 };
  const HEIGHT = 280;
  const [HOUR, DAY] = [3600, 86400];
  const TICK_STEPS = [
    1,
    5,
    10,
    30,
    60,
    120,
    300,
    600,
    1800,
    ...[1, 3, 6, 12, 24, 48, 120, 240].map((n) => n * HOUR),
  ];

  function shape(tag, attributes, text) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return text === undefined ? node : write(node, text);
  }

  /** Round times from `first` to `last`, each with its label. `start` is an accident's, or null. */
  function timeTicks(first, last, most, start) {
    const steps = TICK_STEPS.filter((each) => start !== null || each >= HOUR);
    const step = steps.find((each) => (last - first) / each <= most);
    const ticks = [];
    if (step) {
      const origin = start ?? 0;
      const [unit, ...names] =
        step < 60 ? [1, " s", " 秒"] : step < HOUR ? [60, " min", " 分钟"] : [HOUR, " h", " 小时"];
      for (
        let time = origin + step * Math.ceil((first - origin) / step);
        time <= last;
        time += step
      ) {
        const date = stamp(time).slice(step < DAY ? 5 : 0, step < DAY ? 16 : 10);
        ticks.push([
          time,
          start === null ? date : names.map((name) => (time - origin) / unit + name),
        ]);
      }
      return ticks;
    }
    const months = Math.ceil((last - first) / (31 * DAY) / most);
    const year = new Date(1000 * first).getUTCFullYear();
    for (let month = 0, time = first; time <= last; month += months) {
      time = Date.UTC(year, month) / 1000;
      if (time >= first && time <= last) ticks.push([time, stamp(time).slice(0, 7)]);
    }
    return ticks;
  }

  pyplume.SeriesGraph = class {
    constructor(data, times) {
      Object.assign(this, { series: data.series, start: data.start, times, chart: byId("chart") });
      this.step = data.start === null ? HOUR : times[0] - data.start;
      this.months = Array.from(times, (end) => stamp(end - this.step).slice(0, 7));
      const months = [...new Set(this.months)].map((month) => [month, month]);
      offer(
        byId("series-receptor"),
        data.series.receptors.map(({ name }, i) => [i, name]),
      );
      offer(byId("series-species"), data.species);
      offer(byId("series-period"), [["", ["whole run", "全时段"]], ...months]);
      byId("series-period").parentElement.hidden = months.length < 2 || data.start !== null;
      byId("series").addEventListener("change", () => this.load());
      this.chart.addEventListener("pointermove", (event) => this.point(event));
      this.chart.addEventListener("pointerdown", (event) => this.point(event));
      this.chart.addEventListener(
        "pointerleave",
        ({ pointerType }) => pointerType === "mouse" && this.read(this.highest),
      );
      this.chart.addEventListener("keydown", (event) => {
        const move = { ArrowLeft: -1, ArrowRight: 1, PageUp: -24, PageDown: 24 }[event.key];
        if (!move) return;
        event.preventDefault();
        this.read(this.cursor + move);
      });
      new ResizeObserver(() => this.draw()).observe(byId("series"));
    }

    async load() {
      const receptor = this.series.receptors[byId("series-receptor").selectedIndex];
      const species = byId("series-species").selectedIndex;
      const request = Symbol();
      this.request = request;
      const values = await unpack.values(receptor.values[species]);
      if (request !== this.request) return;
      const month = byId("series-period").value;
      this.range = month
        ? [this.months.indexOf(month), this.months.lastIndexOf(month)]
        : [0, values.length - 1];
      Object.assign(this, { values, about: this.series.species[species] });
      const means =
        this.start === null
          ? ["1-hour means", "1小时平均浓度"]
          : [`means over ${this.step} s`, `${this.step}秒平均浓度`];
      const formula = byId("series-species").selectedOptions[0].textContent;
      write(
        byId("series-title"),
        both(() => `${receptor.name} · ${formula}, ${say(means)} (${say(this.about.unit)})`),
      );
      this.draw();
    }

    draw(width = this.chart.clientWidth) {
      if (!this.values || !width) return;
      const { values, times } = this;
      const [from, to] = this.range;
      let least = 0;
      this.highest = from;
      for (let i = from; i <= to; i++) {
        if (values[i] > values[this.highest] || Number.isNaN(values[this.highest]))
          this.highest = i;
        if (values[i] < least) least = values[i];
      }
      // A limit far above the values would flatten them.
      const limits = this.about.limits.filter(({ value }) => value < 3 * values[this.highest]);
      const most = Math.max(values[this.highest] || 0, ...limits.map(({ value }) => value), 0);
      const step = roundBelow((most - least || 1) / 3);
      const [low, high] = [Math.floor(least / step), Math.floor(most / step) + 1];
      const [first, last] = [times[from] - this.step, times[to]];
      const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
      this.x = (time) => MARGIN.left + ((right - MARGIN.left) * (time - first)) / (last - first);
      this.y = (value) => bottom - ((bottom - MARGIN.top) * (value / step - low)) / (high - low);
      const rule = (value, name) =>
        shape("path", { class: name, d: `M${MARGIN.left} ${this.y(value)}H${right}` });
      const parts = [];
      for (let i = low; i <= high; i++) {
        const at = { class: "level", x: MARGIN.left - 6, y: this.y(i * step) };
        parts.push(rule(i * step, "rule"), shape("text", at, number(i * step)));
      }
      for (const [time, label] of timeTicks(first, last, width / 110, this.start)) {
        const x = this.x(time);
        parts.push(shape("path", { class: "rule", d: `M${x} ${MARGIN.top}V${bottom + 4}` }));
        if (x < width - 30) parts.push(shape("text", { class: "time", x, y: HEIGHT - 8 }, label));
      }
      parts.push(shape("path", { class: "values", d: this.path() }));
      for (const { value, label } of limits) {
        parts.push(
          rule(value, "limit"),
          shape("text", { class: "limit", x: right - 4, y: this.y(value) - 5 }, label),
        );
      }
      this.dot = shape("circle", { r: 4 });
      this.chart.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
      this.chart.replaceChildren(...parts, this.dot);
      this.read(this.highest);
    }

    /** Each mean is level over its own period, and a period without one is a gap. */
    path() {
      const { values, times } = this;
      let path = "";
      for (let i = this.range[0]; i <= this.range[1]; i++) {
        if (Number.isNaN(values[i])) continue;
        const isJoined = i > this.range[0] && !Number.isNaN(values[i - 1]);
        const y = this.y(values[i]).toFixed(1);
        path += isJoined ? `V${y}` : `M${this.x(times[i] - this.step).toFixed(2)} ${y}`;
        path += `H${this.x(times[i]).toFixed(2)}`;
      }
      return path;
    }

    /** Reads the highest value under the pointer's pixel, which may hold many. */
    point({ clientX }) {
      const pixel = clientX - this.chart.getBoundingClientRect().left;
      const [from, to] = this.range;
      let best = from;
      while (best < to && this.x(this.times[best]) < pixel - 1) best++;
      for (let i = best + 1; i <= to && this.x(this.times[i]) <= pixel + 1; i++) {
        if (this.values[i] > this.values[best] || Number.isNaN(this.values[best])) best = i;
      }
      this.read(best);
    }

    read(index) {
      this.cursor = Math.min(Math.max(index, this.range[0]), this.range[1]);
      const [value, time] = [this.values[this.cursor], this.times[this.cursor]];
      this.dot.setAttribute("cx", this.x(time - this.step / 2));
      this.dot.setAttribute("cy", this.y(value || 0));
      const words = () => {
        const amount = Number.isNaN(value)
          ? say(["Not computed", "未计算"])
          : `${number(value, 4)} ${say(this.about.unit)}`;
        const prefix =
          this.cursor === this.highest && value > 0 ? say(["Highest: ", "最大值："]) : "";
        return prefix + amount + say([", ", "，"]) + say(pyplume.when(time, this.start));
      };
      write(byId("series-readout"), both(words));
    }
  };
})();
