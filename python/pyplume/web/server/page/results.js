/* A run's zones on the map, its tables, the time slider, and the value at a click. */
(() => {
  const { area, both, element, length, number, say, serve, write } = pyplume;
  const node = (id) => document.getElementById(id);
  const over = (text) => [`over ${text}`, `超过 ${text}`];
  // A run warns in English. These are the warnings on which someone's safety may depend.
  const GISTS = [
    ["is dense", "该气云为重气体，会下沉并向四周（包括上风向）扩展，本模型在源附近不适用。"],
    ["beyond the receptors", "影响范围可能超出网格。"],
    ["The grid misses", "网格未能覆盖大部分影响范围，面积可能明显偏小。"],
    ["when the run ends", "计算结束时气云尚未散去，结果可能偏小。"],
  ];

  function elapsed(seconds) {
    const counts = [
      Math.floor(seconds / 3600),
      Math.floor(seconds / 60) % 60,
      Math.round(seconds % 60),
    ];
    return [
      [" h", " min", " s"],
      ["小时", "分", "秒"],
    ].map((units, chinese) => {
      const parts = counts.map((count, i) => count && count + units[i]).filter(Boolean);
      return parts.join(chinese ? "" : " ") || `0${units[2]}`;
    });
  }

  const key = (colour) => element("span", { class: "key", style: { background: colour } });
  const figure = (...texts) => element("td", { class: "number" }, ...texts);

  function table(id, [first, ...headings], rows) {
    const cells = headings.map((parts) => element("th", { class: "number" }, ...parts));
    const head = element("tr", {}, element("th", {}, first), ...cells);
    return element("table", { id }, element("thead", {}, head), element("tbody", {}, ...rows));
  }

  function zoneTable({ zones }) {
    const rows = zones.map((zone) => {
      const bound = (text) => (zone.beyond ? over(text) : text);
      return element(
        "tr",
        {},
        element("th", { scope: "row" }, key(zone.colour), zone.label),
        figure(number(zone.threshold)),
        figure(zone.distance ? bound(length(zone.distance)) : ["not found", "未出现"]),
        figure(zone.distance && zone.area ? bound(area(zone.area)) : "–"),
      );
    });
    const headings = [["mg/m³"], [["Farthest", "最远距离"]], [["Area", "面积"]]];
    return table("zones", [["Zone", "影响范围"], ...headings], rows);
  }

  function receptorTable({ zones, receptors, moments, unit }) {
    const arrival = ([first, span]) => {
      if (first === null) return figure(["no", "未达到"]);
      const lasting = both(() => say(["for ", "持续 "]) + say(elapsed(span)));
      return figure(elapsed(first), element("br"), element("small", { class: "muted" }, lasting));
    };
    const rows = receptors
      .toSorted((a, b) => b.value - a.value)
      .map(({ name, value, arrivals }) =>
        element(
          "tr",
          {},
          element("th", { scope: "row" }, name),
          figure(number(value)),
          ...arrivals.map(arrival),
        ),
      );
    const value = moments ? ["Peak, mg/m³", "峰值 mg/m³"] : unit;
    const levels = zones.map(({ colour, threshold }) => [
      key(colour),
      [`${number(threshold)} arrives`, `${number(threshold)} 到达`],
    ]);
    return table("arrivals", [["Receptor", "关心点"], [value], ...levels], rows);
  }

  function fillSelect(id, options, chosen) {
    const rows = options.map(([value, text]) =>
      element("option", { value, selected: value === chosen }, text),
    );
    node(id).replaceChildren(...rows);
    node(id).hidden = rows.length < 2;
  }

  function withChinese(warning) {
    const found = GISTS.find(([phrase]) => warning.includes(phrase));
    return found ? [warning, `${found[1]}（${warning}）`] : warning;
  }

  function corners({ coordinates }) {
    return coordinates.flatMap(([outer]) => outer);
  }

  class Results {
    choice = { species: "", statistic: "" };
    run = null;

    constructor(map) {
      this.map = map;
      this.shapes = map.shapes({ name: ["Zones", "影响范围"], order: 300, opacity: 0.8 });
      for (const id of ["species", "statistic"]) {
        node(id).addEventListener("change", () => this.choose({ [id]: node(id).value }));
      }
      node("time").addEventListener("input", () => {
        const moment = this.view.moments[node("time").valueAsNumber - 1];
        this.choose({ statistic: moment ? `at_${moment}s` : "peak" });
      });
    }

    /** Points that a view of the result should take in. */
    get corners() {
      if (!this.run) return [];
      const { zones, extent } = this.view;
      const points = zones.flatMap((zone) => corners(zone.shape));
      return points.length ? points : [extent.slice(0, 2), extent.slice(2)];
    }

    async choose(change) {
      Object.assign(this.choice, change);
      if (this.waiting || !this.run) return;
      this.waiting = true; // one question at a time, however fast the slider moves
      const [run, asked] = [this.run, JSON.stringify(this.choice)];
      const { view, problems } = await serve.ask(`runs/${run}`, this.choice);
      this.waiting = false;
      if (run !== this.run) return;
      if (problems) serve.showMistakes(problems);
      else if (asked === JSON.stringify(this.choice)) this.show(run, view);
      else {
        this.drawShapes(view);
        this.choose({});
      }
    }

    clear() {
      this.run = null;
      this.shapes.clear();
      this.map.legend("", []);
      this.map.leaflet.closePopup();
      node("results").hidden = true;
      node("hint").hidden = false;
      node("class-found")?.replaceChildren();
    }

    show(run, view) {
      Object.assign(this, {
        run,
        view,
        choice: { species: view.species, statistic: view.statistic },
      });
      node("results").hidden = false;
      node("hint").hidden = true;
      this.drawShapes(view);
      this.drawChoices(view);
      const highest = both(
        () =>
          `${say(["Highest at a receptor: ", "最大值："])}${number(view.highest)} ${say(view.unit)}`,
      );
      node("tables").replaceChildren(
        view.zones.length ? zoneTable(view) : element("p", { id: "highest" }, highest),
        ...(view.receptors.length ? [receptorTable(view)] : []),
      );
      const warnings = view.warnings.map(withChinese);
      if (view.moments && !view.zones.length) {
        warnings.unshift([
          `${view.species} has no built-in threshold. Type one under “Thresholds and extent” to get zones.`,
          `${view.species} 没有内置阈值。请在“阈值与范围”中输入阈值，以显示影响范围。`,
        ]);
      }
      const items = (texts) => texts.map((text) => element("li", {}, text));
      node("warnings").replaceChildren(...items(warnings));
      node("assumptions").replaceChildren(...items([...serve.notes, ...view.assumptions]));
      const found = view.stability_class;
      if (found && node("class-found")) {
        write(node("class-found"), [`That gives class ${found}.`, `据此为 ${found} 类。`]);
      }
    }

    drawShapes({ classes, zones, species, label, unit }) {
      this.map.leaflet.closePopup();
      this.shapes.clear();
      for (const { shape, colour } of classes) {
        this.shapes.add(shape, {
          fillColor: colour,
          fillOpacity: 1,
          stroke: false,
          smoothFactor: 0.3,
        });
      }
      for (const { shape, colour } of zones) {
        this.shapes.add(shape, { color: colour, fill: false, weight: 2, smoothFactor: 0.3 });
      }
      const title = both(() => `${species}${say([", ", " "])}${say(label)} (${say(unit)})`);
      this.map.legend(title, classes.toReversed());
    }

    drawChoices({ all_species, species, statistics, statistic, moments }) {
      fillSelect(
        "species",
        all_species.map((name) => [name, name]),
        species,
      );
      fillSelect("statistic", statistics, statistic);
      node("clock").hidden = !moments?.length;
      if (!moments) return;
      const place = moments.findIndex((moment) => statistic === `at_${moment}s`);
      Object.assign(node("time"), { max: moments.length, value: place + 1 });
      const text = place < 0 ? ["Peak of the whole run", "全过程峰值"] : elapsed(moments[place]);
      write(node("moment"), text);
      node("time").setAttribute("aria-valuetext", say(text));
    }

    async read(x, y) {
      const lines = [
        element("div", { class: "muted" }, `x ${x.toFixed(0)} m, y ${y.toFixed(0)} m`),
      ];
      if (this.run) {
        const { run, view } = this;
        const query = { x, y, species: view.species, statistic: view.statistic };
        const { value, degrees, problems } = await serve.ask(`runs/${run}/value`, query);
        if (problems) return serve.showMistakes(problems);
        const found = both(() => `${number(value)} ${say(view.unit)}`);
        const text = value === null ? ["Outside the grid", "位于网格之外"] : found;
        lines.unshift(element("strong", { id: "value" }, text), element("div", {}, view.label));
        const earth = degrees.map((each) => `${each?.toFixed(5)}°`).join(", ");
        lines.push(element("div", { class: "muted" }, earth));
      }
      this.map.popup(x, y, element("div", { role: "status" }, ...lines));
    }
  }

  serve.Results = Results;
})();
