/* Sources and receptors: a card in the form and a marker on the map for each. */
(() => {
  const { element, number, say, serve } = pyplume;
  const { field, input, isNumber, note, quantity, refill, select, setting, tidy } = serve.form;
  const MOST_SHOWN = 300;
  const AXES = {
    x: { x: ["x, east (m)", "x，向东 (m)"], y: ["y, north (m)", "y，向北 (m)"] },
    longitude: { longitude: ["Longitude (°)", "经度 (°)"], latitude: ["Latitude (°)", "纬度 (°)"] },
    easting: { easting: ["Easting (m)", "东坐标 (m)"], northing: ["Northing (m)", "北坐标 (m)"] },
  };
  const GASES = [
    ["Cl2", "chlorine", "氯气"],
    ["HCl", "hydrogen chloride", "氯化氢"],
    ["NH3", "ammonia", "氨气"],
    ["CO", "carbon monoxide", "一氧化碳"],
    ["SO2", "sulphur dioxide", "二氧化硫"],
    ["NO2", "nitrogen dioxide", "二氧化氮"],
    ["HF", "hydrogen fluoride", "氟化氢"],
    ["HCN", "hydrogen cyanide", "氰化氢"],
  ];
  const RATES = [["kg/s"], ["g/s"], ["kg/min"], ["kg/h"]];
  const MASSES = [
    ["total", ["kg in all", "kg（总量）"]],
    ["burst", ["kg at once", "kg（瞬时）"]],
  ];
  const SECONDS = { s: 1, min: 60, h: 3600 };
  const typedLeaks = new WeakMap(); // by source: what its fields say, which its table cannot hold

  /** A value of the tables, bare in `bare` or text with a unit, as a number and a unit. */
  function parts(value, bare) {
    const [amount, unit] = String(value).split(" ");
    return [Number(amount), unit ?? bare];
  }

  function leakOf(source) {
    if (!typedLeaks.has(source)) {
      const [[substance, given]] = Object.entries(source.mass ?? source.emission);
      const [amount, unit] = source.mass ? [given / 1000, "burst"] : parts(given, "g/s");
      const [time, timeUnit] = parts(source.duration ?? "10 min", "s");
      const leak = { substance, amount: `${tidy(amount)}`, unit, time: `${time}`, timeUnit };
      if (unit === "g/s" && amount >= 100) {
        Object.assign(leak, { amount: `${tidy(amount / 1000)}`, unit: "kg/s" });
      }
      if (timeUnit === "s" && time % 60 === 0) {
        Object.assign(leak, { time: `${time / 60}`, timeUnit: "min" });
      }
      typedLeaks.set(source, leak);
    }
    return typedLeaks.get(source);
  }

  function writeLeak(source, { substance, amount, unit, time, timeUnit }) {
    const burst = unit === "burst";
    let given = quantity(amount, { burst: "kg", total: "kg/s" }[unit] ?? unit) ?? "";
    const [mass, span] = [amount, time].map((text) => text.normalize("NFKC"));
    if (unit === "total" && isNumber(mass) && isNumber(span) && span > 0) {
      given = `${tidy(mass / (span * SECONDS[timeUnit]))} kg/s`;
    }
    source.mass = burst ? { [substance]: given } : undefined;
    source.emission = burst ? undefined : { [substance]: given };
    // Always with the chosen unit, so that a second one is refused and a total is never misread.
    if (source.kind === "release")
      source.duration = burst || !span ? undefined : `${span} ${timeUnit}`;
  }

  /** A browser lists only the gases that match the text, so a click clears it for the while. */
  function substanceInput(substance, set) {
    const onpointerdown = ({ target }) => {
      Object.assign(target, { placeholder: target.value || target.placeholder, value: "" });
    };
    const onblur = ({ target }) => {
      target.value ||= target.defaultValue;
    };
    return input(substance, set, { list: "gases", onpointerdown, onblur });
  }

  function leakFields(source, path, redraw) {
    const [leak, isRelease] = [leakOf(source), source.kind === "release"];
    const set = (key) => (text) => {
      leak[key] = text;
      writeLeak(source, leak);
      if (key === "unit") redraw();
    };
    const units = isRelease ? [...RATES, ...MASSES] : RATES;
    const named = (english, chinese) => ({ "aria-label": [english, chinese] });
    const fields = [
      field(["Substance", "物质"], "", substanceInput(leak.substance, set("substance"))),
      setting(["Height (m)", "高度 (m)"], source, `${path}.height`),
      field(
        ["Amount", "泄漏量"],
        `${path}.emission ${path}.mass`,
        input(leak.amount, set("amount")),
      ),
      field(["Unit", "单位"], "", select(units, leak.unit, set("unit"))),
    ];
    if (!isRelease || leak.unit === "burst") return fields;
    const times = Object.keys(SECONDS).map((unit) => [unit]);
    const timeUnit = select(
      times,
      leak.timeUnit,
      set("timeUnit"),
      named("Unit of time", "时间单位"),
    );
    const time = input(leak.time, set("time"));
    return [...fields, field(["Duration", "持续时间"], `${path}.duration`, time, timeUnit)];
  }

  function rateFields(source, path, redraw) {
    const rates = source.mass ?? source.emission ?? {};
    if (Object.keys(rates).length === 1) return leakFields(source, path, redraw);
    const [key, unit] = source.mass ? ["mass", "g"] : ["emission", "g/s"];
    const fields = Object.keys(rates).map((name) => {
      const set = (text) => {
        rates[name] = quantity(text) ?? "";
      };
      return field(`${name} (${unit})`, `${path}.${key}.${name}`, input(rates[name], set));
    });
    if (!fields.length)
      fields.push(note(["Its rates are as in the file.", "源强与文件中的一致。"]));
    if (source.duration) {
      fields.push(setting(["Duration (s)", "持续时间 (s)"], source, `${path}.duration`));
    }
    return [...fields, setting(["Height (m)", "高度 (m)"], source, `${path}.height`)];
  }

  function forgetPosition(item) {
    for (const key of Object.values(AXES).flatMap(Object.keys)) delete item[key];
  }

  /** `kind` is "source" or "receptor". */
  class Items {
    places = new WeakMap(); // by item: where the server last put it
    opened = new WeakSet();

    constructor(kind, map, name) {
      Object.assign(this, { kind, map, node: document.getElementById(kind) });
      this.outlines = map.shapes();
      this.markers = map.markers({ name, order: kind === "source" ? 610 : 600 });
    }

    get all() {
      serve.tables[this.kind] ??= [];
      return serve.tables[this.kind];
    }

    get positions() {
      return this.all.map((item) => this.position(item)).filter(Boolean);
    }

    position(item) {
      const isLocal = Number.isFinite(item.x) && Number.isFinite(item.y) && !item.vertices;
      const { x, y } = isLocal ? item : (this.places.get(item) ?? {});
      return x === undefined ? null : [x, y];
    }

    rounded(metres) {
      return Number(metres.toFixed(this.map.metresPerPixel < 0.5 ? 1 : 0));
    }

    add(x, y) {
      const isSource = this.kind === "source";
      const stem = say(isSource ? ["Leak ", "泄漏源"] : ["Receptor ", "关心点"]);
      let count = 1;
      while (this.all.some(({ name }) => name === stem + count)) count++;
      const item = { name: stem + count, x: this.rounded(x), y: this.rounded(y) };
      const leak = {
        kind: "release",
        height: 1,
        emission: { Cl2: "0.1 kg/s" },
        duration: "10 min",
      };
      this.all.push(isSource ? Object.assign(item, leak) : item);
      this.choose(item);
      serve.changed();
      return item;
    }

    choose(item, { focus = false } = {}) {
      this.opened = new WeakSet([item]);
      this.draw();
      const card = this.node.querySelector("[open]");
      if (focus) card.querySelector("input").focus();
    }

    remove(item) {
      this.all.splice(this.all.indexOf(item), 1);
      if (this.kind === "source") this.regroup(item.name);
      this.draw();
      document.getElementById(`add-${this.kind}`).focus();
      serve.changed();
    }

    /** Groups follow a source that is renamed, or removed. */
    regroup(old, ...renamed) {
      const swap = (name) => (name.toLowerCase() === old?.toLowerCase() ? renamed : [name]);
      serve.tables.group = serve.tables.group
        ?.map((group) => ({ ...group, sources: group.sources.flatMap(swap) }))
        .filter((group) => group.sources.length);
    }

    move(item, x, y) {
      if (item.vertices) {
        const [east, north] = item.vertices[0];
        item.vertices = item.vertices.map((at) => [at[0] + x - east, at[1] + y - north]);
      } else {
        forgetPosition(item);
        Object.assign(item, { x, y });
      }
      this.places.set(item, { x, y, outlines: [] });
      this.draw();
      serve.changed();
    }

    /** `places` are the server's, in the order of the items. */
    locate(places) {
      const before = JSON.stringify(this.all.map((item) => this.places.get(item)));
      this.all.forEach((item, i) => {
        if (places[i]) this.places.set(item, places[i]);
      });
      if (before !== JSON.stringify(places)) this.drawMarkers();
    }

    shown() {
      return [...this.all.entries()].filter(([i, item]) => i < MOST_SHOWN || this.opened.has(item));
    }

    draw() {
      const cards = this.shown().map(([i, item]) => this.card(item, `${this.kind}.${i}`));
      const more = this.all.length - cards.length;
      if (more)
        cards.push(
          note([`${more} more are run but not shown.`, `另有 ${more} 个参与计算但未显示。`]),
        );
      refill(this.node, cards);
      this.drawMarkers();
    }

    drawMarkers() {
      if (this.dragging) return;
      this.markers.clear();
      this.outlines.clear();
      for (const [, item] of this.shown()) {
        for (const ring of this.places.get(item)?.outlines ?? []) {
          this.outlines.add({ type: "Polygon", coordinates: [ring] });
        }
        const at = this.position(item);
        if (!at) continue;
        const onDrag = (...to) => {
          this.dragging = false;
          this.move(item, ...to.map((metres) => this.rounded(metres)));
        };
        const marker = this.markers.add({
          x: at[0],
          y: at[1],
          name: item.name ?? "",
          kind: this.kind,
          onClick: () => this.choose(item, { focus: true }),
          onDrag: (item.vertices_in ?? "x_y") === "x_y" ? onDrag : undefined,
        });
        marker.on("dragstart", () => {
          this.dragging = true;
        });
      }
    }

    card(item, path) {
      const heading = () =>
        item.name ?? (this.position(item) ?? []).map((m) => number(m)).join(", ");
      const summary = element("summary", {}, heading());
      const body = element("div", { class: "fields" });
      const card = element("details", { "data-path": path }, summary, body);
      const rename = (text) => {
        if (this.kind === "source" && text) this.regroup(item.name, text);
        item.name = this.kind === "source" ? text : text || undefined;
        summary.textContent = heading();
        this.drawMarkers();
      };
      const height = () => [
        setting(["Height (m)", "高度 (m)"], item, `${path}.height`, { placeholder: "0" }),
      ];
      const fill = () =>
        refill(body, [
          ...(this.kind === "source" ? rateFields(item, path, fill) : height()),
          field(["Name", "名称"], `${path}.name`, input(item.name, rename)),
          ...(item.vertices ? [] : this.positionFields(item, path, fill)),
          element("button", { type: "button", onclick: () => this.remove(item) }, [
            "Delete",
            "删除",
          ]),
        ]);
      card.reveal = () => {
        card.open = true;
        this.opened.add(item);
        if (!body.children.length) fill();
      };
      card.addEventListener("toggle", () => (card.open ? card.reveal() : this.opened.delete(item)));
      if (this.opened.has(item)) card.reveal();
      return card;
    }

    positionFields(item, path, redraw) {
      const system = Object.keys(AXES).find((key) => key in item) ?? "x";
      const systems = [
        ["x", ["x and y", "x、y 坐标"]],
        ["longitude", ["Degrees", "经纬度"]],
      ];
      if (serve.tables.site?.crs) systems.push(["easting", serve.tables.site.crs]);
      const change = (chosen) => {
        const [x, y] = this.position(item) ?? [0, 0];
        forgetPosition(item);
        // Empty, since a position that is left out would mean the origin.
        for (const key of Object.keys(AXES[chosen])) item[key] = { x, y }[key] ?? "";
        redraw();
      };
      const fields = Object.entries(AXES[system]).map(([key, label]) => {
        const set = (text) => {
          for (const each of Object.keys(AXES[system])) item[each] ??= 0;
          item[key] = quantity(text) ?? "";
          serve.offerOrigin(item);
          this.drawMarkers();
        };
        return field(label, `${path}.${key}`, input(item[key] ?? 0, set));
      });
      fields[0].classList.add("first");
      return [...fields, field(["Coordinates", "坐标类型"], "", select(systems, system, change))];
    }
  }

  const gases = GASES.map(([value, ...names]) => element("option", { value }, names));
  document.body.append(element("datalist", { id: "gases" }, ...gases));
  serve.Items = Items;
})();
