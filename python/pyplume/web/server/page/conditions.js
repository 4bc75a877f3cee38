/* The form's other parts: weather, thresholds and the site. */
(() => {
  const { serve } = pyplume;
  const { field, input, note, quantity, refill, select, setting, show, tidy, wide } = serve.form;
  const CLASSES = [
    ["A", ["A: very unstable, strong sun", "A：强不稳定，日照强"]],
    ["B", ["B: unstable", "B：不稳定"]],
    ["C", ["C: slightly unstable", "C：弱不稳定"]],
    ["D", ["D: neutral, overcast or windy", "D：中性，阴天或大风"]],
    ["E", ["E: slightly stable", "E：较稳定"]],
    ["F", ["F: stable, clear still night", "F：稳定，晴朗微风的夜间"]],
    ["sky", ["From sun and cloud…", "由日照和云量确定…"]],
  ];
  const WORST = {
    wind_speed: 1.5,
    stability_class: "F",
    temperature: "25 degC",
    relative_humidity: 50,
  };
  const node = (id) => document.getElementById(id);

  function table(name) {
    serve.tables[name] ??= {};
    return serve.tables[name];
  }

  function directionField(weather) {
    const set = (text) => {
      weather.wind_direction = quantity(text);
      show(dial, weather.wind_direction);
    };
    const turn = (text) => {
      weather.wind_direction = Number(text);
      show(typed, text);
    };
    const typed = input(weather.wind_direction, set);
    const range = { type: "range", min: 0, max: 360, "aria-label": ["Turn the wind", "调整风向"] };
    const dial = input(weather.wind_direction, turn, range);
    const label = ["Wind from (°): 0 north, 90 east", "风向 (°)：0 为北风，90 为东风"];
    return wide(field(label, "weather.wind_direction", typed, dial));
  }

  function classFields(weather) {
    const choose = (chosen) => {
      Object.assign(weather, { condition: undefined, obukhov_length: undefined });
      weather.stability_class = chosen === "sky" ? undefined : chosen;
      if (chosen === "sky") {
        const offset = -new Date().getTimezoneOffset();
        table("site").utc_offset ??= offset / 60;
        const local = new Date(Date.now() + 3.6e6 * (Number(table("site").utc_offset) || 0));
        weather.start ??= local.toISOString().slice(0, 16);
        weather.cloud_cover ??= 5;
      }
      drawConditions();
    };
    const chosen = weather.stability_class ?? (weather.obukhov_length ? "L" : "sky");
    const options = CLASSES.some(([key]) => key === chosen) ? CLASSES : [[chosen], ...CLASSES];
    const label = ["Stability class", "大气稳定度"];
    const fields = [wide(field(label, "weather.stability_class", select(options, chosen, choose)))];
    if (chosen !== "sky") return fields;
    const setStart = (text) => {
      weather.start = text || undefined;
    };
    const start = input(weather.start?.replace(" ", "T").slice(0, 16), setStart, {
      type: "datetime-local",
    });
    const found = note("");
    found.id = "class-found";
    return [
      ...fields,
      wide(field(["Local time", "当地时间"], "weather.start", start)),
      setting(["Cloud (tenths)", "云量（成）"], weather, "weather.cloud_cover"),
      setting(["Hours ahead of UTC", "时区（小时）"], table("site"), "site.utc_offset"),
      ...originFields(),
      found,
    ];
  }

  function weatherFields() {
    const weather = table("weather");
    if (weather.file) return [note([`From ${weather.file}`, `取自 ${weather.file}`])];
    if (serve.tables.windfield && !("wind_speed" in weather)) {
      return [note(["From the wind field", "取自风场"])];
    }
    const { temperature } = weather;
    const celsius = typeof temperature === "number" ? tidy(temperature - 273.15) : temperature;
    const setTemperature = (text) => {
      weather.temperature = quantity(text, "degC");
    };
    const onclick = () => {
      Object.assign(weather, WORST, { obukhov_length: undefined });
      drawConditions();
      serve.changed();
    };
    const title = ["HJ 169: class F, 1.5 m/s, 25 °C", "HJ 169：F 类，1.5 m/s，25 °C"];
    const warmth = input(`${celsius ?? ""}`.replace(" degC", ""), setTemperature);
    return [
      directionField(weather),
      setting(["Wind speed (m/s)", "风速 (m/s)"], weather, "weather.wind_speed"),
      field(["Temperature (°C)", "气温 (°C)"], "weather.temperature", warmth),
      ...classFields(weather),
      setting(["Mixing height (m)", "混合层高度 (m)"], weather, "weather.mixing_height", {
        placeholder: ["estimated", "自动估算"],
      }),
      pyplume.element("button", { type: "button", title, onclick }, ["Worst case", "最不利气象"]),
    ];
  }

  function originFields() {
    const site = table("site");
    if (site.easting !== undefined) return [note(`${site.crs}: ${site.easting}, ${site.northing}`)];
    return [
      setting(["Origin’s longitude (°)", "原点经度 (°)"], site, "site.longitude"),
      setting(["Origin’s latitude (°)", "原点纬度 (°)"], site, "site.latitude"),
    ];
  }

  function siteFields() {
    const set = (chosen) => {
      table("site").urban = chosen === "urban";
    };
    const kinds = [
      ["rural", ["Open country", "乡村、开阔地"]],
      ["urban", ["Town or works", "城市、厂区"]],
    ];
    const ground = select(kinds, table("site").urban ? "urban" : "rural", set);
    const { sigma } = serve.tables.physics ?? {};
    return [
      ...(node("class-found") ? [] : originFields()),
      wide(field(["Ground", "下垫面"], "site.urban", ground)),
      ...(sigma
        ? [note([`The file fixes the curves: ${sigma}`, `文件已指定扩散参数：${sigma}`])]
        : []),
    ];
  }

  /** As in "evacuate = 27 ppm; 30". A bare number is mg/m³. */
  function thresholdField(species) {
    const levels = Object.entries(serve.tables.accident?.thresholds?.[species] ?? {});
    const written = levels.map(([name, level]) => {
      const text = typeof level === "number" ? `${pyplume.number(level / 1000, 6)} mg/m3` : level;
      return name === text.replaceAll(" ", "") ? text : `${name} = ${text}`;
    });
    const set = (text) => {
      // A comma between digits is left for the server to refuse: it may be a decimal one.
      const typed = text
        .normalize("NFKC")
        .split(/;|、|,(?!\d)|(?<!\d),/)
        .filter((each) => each.trim());
      const pairs = typed.map((each) => {
        const [level, name] = each
          .split("=")
          .map((part) => part.trim())
          .reverse();
        const given = quantity(level, "mg/m3") ?? "";
        return [name ?? given.replaceAll(" ", ""), given];
      });
      const accident = table("accident");
      accident.thresholds = { ...accident.thresholds, [species]: Object.fromEntries(pairs) };
    };
    const label = [`More thresholds of ${species} (mg/m³)`, `${species} 的其他阈值 (mg/m³)`];
    const typed = input(written.join("; "), set, {
      placeholder: ["such as 30; 2 ppm", "如 30; 2 ppm"],
    });
    return wide(field(label, `accident.thresholds.${species} accident.thresholds`, typed));
  }

  /** The species that the sources name in their tables. */
  function species() {
    const rates = (source) => source.mass ?? source.emission ?? source.emission_series ?? {};
    const names = (serve.tables.source ?? []).flatMap((source) => Object.keys(rates(source)));
    return [...new Map(names.map((name) => [name.toLowerCase(), name])).values()].filter(Boolean);
  }

  let drawnFor;

  function drawThresholds(always) {
    const names = species();
    node("accident-section").hidden = !serve.isAccident();
    if (!always && drawnFor === names.join("\n")) return;
    drawnFor = names.join("\n");
    const grids = [["fitted", ["Fitted to the zones, 200 × 200", "随影响范围自动调整，200 × 200"]]];
    if (serve.tables.grid || !serve.fit) grids.push(["file", ["As in the file", "与文件一致"]]);
    const set = (chosen) => {
      serve.fit = chosen === "fitted";
    };
    const grid = field(["Grid", "网格"], "grid", select(grids, serve.fit ? "fitted" : "file", set));
    refill(node("accident"), [...names.map(thresholdField), wide(grid)]);
  }

  function drawConditions() {
    refill(node("weather"), weatherFields());
    refill(node("site"), siteFields());
    drawThresholds(true);
  }

  Object.assign(serve, { table, species, drawConditions, drawThresholds });
})();
