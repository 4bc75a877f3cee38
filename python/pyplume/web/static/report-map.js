/* A report's map: the choice of field and time, its classes and limits, and the area above a value. */
(() => {
  const { both, byId, element, layers, number, offer, say, unpack, write } = pyplume;
  const LIMIT_COLOURS = ["#d7191c", "#1565c0", "#00846b", "#1d2733"];
  const SELECTED = "#007c91";
  const FRAME_INTERVAL = 400; // ms
  const MOST_NAMES = 12;

  /** The numbers in a text as people type them; NaN for what is none. */
  const numbersIn = (text) =>
    text
      .normalize("NFKC")
      .split(/[\s,;、]+/)
      .filter(Boolean)
      .map((each) => (/^[\d.e+-]+$/i.test(each) ? Number(each) : Number.NaN));

  function complain(input, mistake) {
    input.setAttribute("aria-invalid", Boolean(mistake));
    write(byId(`${input.id}-mistake`), mistake || "");
  }

  pyplume.ReportMap = class {
    ownBreaks = new Map(); // by field
    above = null;

    constructor(data, receptors) {
      Object.assign(this, { data, receptors });
      const map = new pyplume.SiteMap(byId("site-map"), {
        extent: data.extent,
        layerList: byId("layers"),
      });
      this.map = map;
      map.north(data.north);
      // The wheel scrolls the page until the reader turns to the map.
      map.leaflet.scrollWheelZoom.disable();
      map.container.addEventListener("focusin", () => map.leaflet.scrollWheelZoom.enable());
      map.container.addEventListener("focusout", () => map.leaflet.scrollWheelZoom.disable());
      if (data.tiles) {
        const options = { name: ["Online tiles", "在线地图"], visible: false, order: 210 };
        map
          .add(layers.TileLayer, options)
          .set(new pyplume.Earth(data.earth), data.tiles.url, data.tiles.credit);
      }
      if (data.backdrop)
        map.image({ name: data.backdrop.name }).set(data.backdrop.url, data.extent);
      const hasGrids = data.receptors.grids.length > 0;
      const opacity = data.backdrop || data.tiles ? 0.7 : 0.9;
      this.layer = map.field({ name: hasGrids && ["Values", "数值分布"], opacity });
      const hasLimits = hasGrids && data.fields.some(({ limits }) => limits.length);
      this.levels = map.add(layers.LevelLayer, {
        name: hasLimits && ["Limits", "限值等值线"],
        order: 360,
      });
      this.selection = map.add(layers.SelectionLayer, { order: 370 });
      const hasDots = !hasGrids || receptors.loose.length > receptors.named.length;
      this.dots = map.add(layers.DotLayer, {
        name: hasDots && ["Single receptors", "离散计算点"],
        order: 380,
        visible: hasDots,
      });
      map.container.classList.toggle("dotted", hasDots);
      this.top = map.markers({ name: ["Maximum", "最大值点"], order: 590 });
      this.places = new pyplume.Places(map, data, receptors, () => this);
      offer(byId("species"), data.species);
      offer(byId("group"), [[data.group, data.group]]);
      this.listen();
    }

    listen() {
      for (const id of ["species", "statistic", "group"])
        byId(id).addEventListener("change", () => this.choose());
      byId("time").addEventListener("input", () => this.load());
      byId("play").addEventListener("click", () => this.play(!this.player));
      byId("breaks").addEventListener("change", () => this.editBreaks());
      byId("above").addEventListener("change", () => this.editSelection());
      byId("reset-breaks").addEventListener("click", () => {
        this.ownBreaks.delete(this.field);
        this.showBreaks(this.field);
        this.draw();
      });
      byId("clear-above").addEventListener("click", () => {
        byId("above").value = "";
        this.editSelection();
      });
    }

    breaksOf(field) {
      return this.ownBreaks.get(field) ?? field.breaks;
    }

    showBreaks(field) {
      byId("breaks").value = this.breaksOf(field)
        .map((each) => number(each, 10))
        .join(", ");
      complain(byId("breaks"));
    }

    choose() {
      const ofSpecies = this.data.fields.filter(({ species }) => species === byId("species").value);
      offer(byId("statistic"), [
        ...new Map(ofSpecies.map(({ statistic, name }) => [statistic, name])),
      ]);
      const fields = ofSpecies.filter(({ statistic }) => statistic === byId("statistic").value);
      offer(
        byId("group"),
        fields.map(({ group }) => [group, group === "all" ? ["all", "全部"] : group]),
      );
      byId("group-choice").hidden = this.data.fields.every(({ group }) => group === "all");
      const field = fields[byId("group").selectedIndex];
      if (this.wanted && this.wanted.unit[0] !== field.unit[0]) {
        byId("above").value = "";
        this.above = null;
      }
      this.wanted = field;
      this.showBreaks(field);
      write(
        byId("above-unit"),
        both(() => `(${say(field.unit)})`),
      );
      this.play(false);
      byId("timeline").hidden = !field.frames;
      if (field.frames) {
        byId("time").max = field.frames.length - 1;
        const sameTime = field.frames.findIndex(({ time }) => time === this.frame?.time);
        byId("time").value = sameTime < 0 ? field.firstShown : sameTime;
      }
      return this.load();
    }

    async load() {
      const field = this.wanted;
      const frame = field.frames?.[byId("time").valueAsNumber];
      const request = Symbol();
      this.request = request;
      byId("sheet").setAttribute("aria-busy", true);
      const values = await unpack.values((frame ?? field).values);
      const times = field.times && (await unpack.times(field.times));
      if (request !== this.request) return;
      Object.assign(this, { field, frame, values, times, grids: this.receptors.grids(values) });
      const time = frame && pyplume.when(frame.time, this.data.start);
      write(
        byId("map-title"),
        both(() => say(field.title) + (time ? ` · ${say(time)}` : "")),
      );
      write(byId("map-details"), field.details);
      write(byId("time-shown"), time ?? "");
      byId("time").setAttribute("aria-valuetext", say(time ?? ""));
      this.draw();
      this.places.refresh();
      byId("sheet").setAttribute("aria-busy", false);
    }

    play(wanted) {
      const slider = byId("time");
      clearInterval(this.player);
      byId("play").setAttribute("aria-pressed", wanted);
      write(byId("play"), wanted ? ["Pause", "暂停"] : ["Play", "播放"]);
      const advance = () => {
        slider.value = (slider.valueAsNumber + 1) % this.wanted.frames.length;
        this.load();
      };
      this.player = wanted ? setInterval(advance, FRAME_INTERVAL) : null;
    }

    editBreaks() {
      const breaks = [...new Set(numbersIn(byId("breaks").value))].sort((a, b) => a - b);
      const most = this.data.palettes.length - 1;
      if (
        !breaks.length ||
        breaks.length > most ||
        !breaks.every((each) => each >= 0 && each < 1e38)
      ) {
        complain(byId("breaks"), [
          `Give 1 to ${most} numbers, none negative, such as 1, 2.5, 10.`,
          `请输入 1 至 ${most} 个非负数，如 1, 2.5, 10。`,
        ]);
        return;
      }
      this.ownBreaks.set(this.field, breaks);
      this.showBreaks(this.field);
      this.draw();
    }

    editSelection() {
      const given = numbersIn(byId("above").value);
      const isValid = given.length <= 1 && given.every(Number.isFinite);
      complain(
        byId("above"),
        !isValid && ["Give one number, such as 2.5.", "请输入一个数，如 2.5。"],
      );
      this.above = isValid && given.length ? given[0] : null;
      this.draw();
    }

    draw() {
      const { field, grids, receptors, values } = this;
      const breaks = this.breaksOf(field);
      const colours = [...this.data.palettes[breaks.length]];
      if (field.reversed) colours.reverse();
      this.layer.set(grids, breaks, colours);
      const colourOf = (value) => colours[breaks.findLastIndex((each) => value >= each)] ?? "#fff";
      const dot = (i) => ({ x: receptors.x[i], y: receptors.y[i], colour: colourOf(values[i]) });
      this.dots.set(Array.from(receptors.loose, dot));
      const entries = breaks.map((low, i) => ({
        colour: colours[i],
        label:
          i + 1 < breaks.length
            ? `${number(low, 10)} – ${number(breaks[i + 1], 10)}`
            : `≥ ${number(low, 10)}`,
      }));
      entries.reverse().push(...this.drawLimits(), ...this.drawSelection(), ...this.drawMaximum());
      if (this.data.sources.length) entries.push({ kind: "source", label: ["Source", "污染源"] });
      if (receptors.named.length) entries.push({ kind: "receptor", label: ["Receptor", "关心点"] });
      this.map.legend(field.unit, entries);
    }

    drawLimits() {
      const { limits } = this.field;
      const colours = limits.map((_, i) => LIMIT_COLOURS[i % LIMIT_COLOURS.length]);
      this.levels.set(
        limits.length ? this.grids : [],
        limits.map(({ value }) => value),
        colours,
      );
      return limits.map(({ value, label }, i) => {
        const colour = `linear-gradient(${colours[i]} 0 0) center / 100% 3px no-repeat`;
        if (this.values.some((each) => each > value)) return { colour, label };
        return { colour, label: both(() => say(label) + say([", nowhere passed", "，均未超过"])) };
      });
    }

    drawMaximum() {
      const place = (this.frame ?? this.field).highest;
      this.top.clear();
      if (this.field.reversed) return [];
      if (place === null) {
        const isEmpty = this.values.every(Number.isNaN);
        return [
          {
            colour: "none",
            label: isEmpty ? ["No values", "无值"] : ["Nothing above zero", "无大于零的值"],
          },
        ];
      }
      const [x, y] = [this.receptors.x[place], this.receptors.y[place]];
      const marker = this.top.add({
        x,
        y,
        kind: "maximum",
        onClick: () => this.places.openReceptor(place),
      });
      write(marker.getElement(), ["Maximum", "最大值点"], "aria-label");
      const value = number(this.values[place], 4);
      return [{ kind: "maximum", label: [`Maximum ${value}`, `最大值 ${value}`] }];
    }

    drawSelection() {
      const { above, values } = this;
      this.selection.set(above === null ? [] : this.grids, [above], [SELECTED]);
      byId("selected").replaceChildren();
      if (above === null) return [];
      const { area, isCut } = this.selection.measure(this.receptors.grids(this.receptors.x));
      const count = values.filter((value) => value > above).length;
      const names = this.receptors.named
        .filter(({ place }) => values[place] > above)
        .map(({ name }) => name);
      const listed =
        names.slice(0, MOST_NAMES).join("; ") + (names.length > MOST_NAMES ? " …" : "");
      const size = pyplume.area(area);
      const lines = [
        this.grids.length && [`Area ${size}`, `面积 ${size}`],
        isCut && ["It may go on beyond the grid.", "可能延伸至网格之外。"],
        [`${count} of ${values.length} receptors`, `${values.length} 个计算点中的 ${count} 个`],
        listed,
      ];
      byId("selected").append(...lines.filter(Boolean).map((line) => element("div", {}, line)));
      const hatching = `repeating-linear-gradient(135deg, ${SELECTED} 0 1.5px, transparent 0 5px)`;
      return [
        {
          colour: hatching,
          label: `> ${number(above, 10)}${this.grids.length ? `: ${size}` : ""}`,
        },
      ];
    }
  };
})();
