/* The page of `pyplume serve`. `serve.tables` is the scenario, with the keys of its TOML file. */
(() => {
  const { element, serve, write } = pyplume;
  const node = (id) => document.getElementById(id);
  const on = (id, event, listener) => node(id).addEventListener(event, listener);
  const LEAST_VIEW = 100; // m

  serve.tables = {
    weather: { wind_speed: 3, wind_direction: 270, stability_class: "D", temperature: "20 degC" },
  };
  Object.assign(serve, { fit: true, notes: [] });

  const map = new pyplume.SiteMap(node("map"), { layerList: node("layers") });
  const results = new serve.Results(map);
  const receptors = new serve.Items("receptor", map, ["Receptors", "关心点"]);
  const sources = new serve.Items("source", map, ["Sources", "泄漏源"]);
  const layers = new serve.Layers(map);
  const runner = new serve.Runner();
  const wind = pyplume.controls.corner(map, "topright", element("div", { class: "wind" }));
  let [tool, fileName, north] = ["source", "leak", 0];
  let fittedGrid; // of the last run
  let originGiver; // the item whose degrees the origin follows
  let lastExtent; // of the zones and sources
  let mustFit = true;
  let edits = 0;

  serve.isAccident = () =>
    Boolean(serve.tables.accident) ||
    !sources.all.length ||
    sources.all.some(({ kind }) => kind === "release");

  /** Accidents of puffs are quick, and follow every change. The rest wait for "Run". */
  const isLive = () =>
    serve.isAccident() && serve.tables.engine !== "particle" && !serve.tables.windfield;

  /** The first position that is typed in degrees puts the site on the Earth. */
  serve.offerOrigin = (item) => {
    const [site, { longitude, latitude }] = [serve.table("site"), item];
    const isFree = site.longitude === undefined && site.latitude === undefined && !site.crs;
    const follows =
      originGiver?.item === item && originGiver.at === `${site.longitude} ${site.latitude}`;
    if (!(isFree || follows) || !Number.isFinite(longitude) || !Number.isFinite(latitude)) return;
    Object.assign(site, { longitude, latitude });
    originGiver = { item, at: `${longitude} ${latitude}` };
    serve.drawConditions();
  };

  serve.extentOf = (points) => {
    const ends = [0, 1].map((axis) => {
      const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
      const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
      const margin = Math.max(0.1 * (high - low), (LEAST_VIEW - high + low) / 2);
      return [low - margin, high + margin];
    });
    return [ends[0][0], ends[1][0], ends[0][1], ends[1][1]];
  };

  /** Without empty tables, and without the thresholds of a substance that is gone. */
  function tablesToSend() {
    const tables = JSON.parse(JSON.stringify(serve.tables));
    const allNamed =
      !tables.species && !tables.chemistry && sources.all.every((s) => s.mass ?? s.emission);
    const named = serve.species().map((name) => name.toLowerCase());
    for (const name of allNamed ? Object.keys(tables.accident?.thresholds ?? {}) : []) {
      if (!named.includes(name.toLowerCase())) delete tables.accident.thresholds[name];
    }
    for (const key of ["site", "receptor", "group"]) {
      if (!Object.keys(tables[key] ?? {}).length) delete tables[key];
    }
    return tables;
  }

  /** One of "empty", "waiting", "running", "done", "failed" and "cancelled". */
  function setState(state) {
    const texts = {
      waiting: ["Not run yet", "尚未计算"],
      running: ["Running…", "正在计算…"],
      failed: ["Correct what is marked in red", "请更正红色标出的内容"],
      cancelled: ["Cancelled", "已取消"],
    };
    const hints = {
      empty: [
        "Click the map where the leak is, or choose “Add a leak” and type its coordinates.",
        "请在地图上点击泄漏位置，或选择“添加泄漏源”后输入坐标。",
      ],
      waiting: ["Choose “Run” to see the results.", "点击“计算”查看结果。"],
    };
    document.body.dataset.state = state;
    write(node("status"), texts[state] ?? "");
    write(node("hint"), hints[state] ?? texts[state] ?? "");
    const hadFocus = ["run", "cancel"].includes(document.activeElement?.id);
    node("progress").hidden = node("cancel").hidden = state !== "running";
    node("progress").removeAttribute("value");
    node("run").hidden = ["empty", "running"].includes(state) || (state === "done" && isLive());
    if (hadFocus) node(state === "running" ? "cancel" : "run").focus();
    document.body.classList.remove("stale");
    node("save-zones").disabled = node("save-report").disabled = state !== "done";
    node("save-scenario").disabled = state === "empty" || (serve.fit && state !== "done");
    // Zones that no longer belong to the form must not be taken for its own.
    if (state !== "running" && state !== "done") results.clear();
  }

  function drawWind() {
    const { wind_direction: from, wind_speed: speed } = serve.tables.weather ?? {};
    wind.hidden = !Number.isFinite(from);
    const arrow = element("i", { style: { rotate: `${from + north}deg` } });
    const figure = Number.isFinite(speed) ? `${pyplume.number(speed)} m/s` : (speed ?? "");
    wind.replaceChildren(arrow, element("span", {}, [`Wind ${figure}`, `风 ${figure}`]));
  }

  function locate(places) {
    sources.locate(places.source);
    receptors.locate(places.receptor);
    north = places.north;
    map.north(north);
    drawWind();
  }

  /** The view moves only if it has to: when the zones leave it, or become too small to see. */
  function keepInView() {
    const points = [...results.corners, ...sources.positions];
    if (!points.length) return;
    const [west, south, east, top] = map.extent;
    const seen = ([x, y]) => x > west && x < east && y > south && y < top;
    const needed = serve.extentOf(points);
    const share = Math.max(
      (needed[2] - needed[0]) / (east - west),
      (needed[3] - needed[1]) / (top - south),
    );
    map.home = serve.extentOf([...points, ...receptors.positions]);
    const moved = lastExtent !== needed.join() && serve.isAccident();
    lastExtent = needed.join();
    if (mustFit || (moved && (!points.every(seen) || share < 0.08))) map.fit();
    mustFit = false;
  }

  async function run() {
    setState("running");
    const onProgress = (done, total) => {
      document.body.classList.add("stale");
      if (total) Object.assign(node("progress"), { max: total, value: done });
    };
    const answer = await runner.run(tablesToSend(), serve.fit, results.choice, onProgress);
    if (!answer) return;
    serve.showMistakes(answer.problems ?? []);
    if (answer.view) {
      fittedGrid = answer.grid;
      locate(answer.places);
      results.show(answer.run, answer.view);
      keepInView();
      layers.follow();
    }
    setState(answer.problems ? "failed" : answer.state);
  }

  serve.changed = async () => {
    const edit = ++edits;
    drawWind();
    serve.drawThresholds();
    if (sources.all.length && isLive()) return run();
    runner.cancel();
    setState(sources.all.length ? "waiting" : "empty");
    const tables = { ...tablesToSend(), ...(serve.fit && { grid: { size: 1, spacing: 1 } }) };
    const { places, problems } = sources.all.length ? await serve.ask("check", {}, tables) : {};
    if (edit !== edits) return;
    serve.showMistakes(problems ?? []);
    if (places) locate(places);
    if (!problems) layers.follow();
  };

  function chooseTool(chosen) {
    tool = chosen;
    for (const button of document.querySelectorAll("[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
    node("map").classList.toggle("placing", tool !== "value");
    if (map.measuring.active) map.measuring.toggle();
  }

  function add(items, x, y) {
    const item = items.add(x, y);
    if (items === sources) chooseTool("value");
    return item;
  }

  async function open(query, file) {
    const { name, tables, places, notes, problems } = await serve.ask("open", query, file ?? {});
    if (problems) return serve.showMistakes(problems, ["open"]);
    Object.assign(serve, { tables, notes, fit: false });
    fileName = name.replace(/\.\w+$/, "");
    write(node("title"), tables.title || name);
    results.clear();
    results.choice = { species: "", statistic: "" };
    locate(places);
    sources.choose(sources.all[0]);
    receptors.draw();
    serve.drawConditions();
    chooseTool("value");
    map.fit(serve.extentOf([...sources.positions, ...receptors.positions, [0, 0]]));
    mustFit = true;
    serve.changed();
  }

  async function download(name, ...question) {
    const { file, problems } = await serve.ask(...question);
    if (problems) serve.showMistakes(problems);
    else serve.save(file, fileName + name);
  }

  function onFiles(button, id, take) {
    on(button, "click", () => node(id).click());
    on(id, "change", async () => {
      for (const file of [...node(id).files]) await take(file);
      node(id).value = "";
    });
  }

  map.onClick((x, y) => {
    if (tool === "value") results.read(x, y);
    else add(tool === "source" ? sources : receptors, x, y);
  });
  for (const button of document.querySelectorAll("[data-tool]")) {
    button.addEventListener("click", () => chooseTool(button.dataset.tool));
  }
  for (const items of [sources, receptors]) {
    on(`add-${items.kind}`, "click", () => {
      const centre = pyplume.fromLeaflet(map.leaflet.getCenter());
      items.choose(add(items, ...centre), { focus: true });
    });
  }
  on("run", "click", run);
  on("cancel", "click", () => {
    runner.cancel();
    setState("cancelled");
  });
  on("open", "click", () => open({ name: node("names").value }));
  onFiles("upload", "scenario-file", (file) => open({ name: file.name, upload: "" }, file));
  onFiles("add-layer", "layer-file", (file) => layers.add(file));
  on("save-scenario", "click", () => {
    const tables = { ...tablesToSend(), ...(serve.fit && { grid: fittedGrid }) };
    download(".toml", "scenario.toml", {}, tables);
  });
  on("save-zones", "click", () =>
    download("-zones.geojson", `runs/${results.run}/zones.geojson`, results.choice),
  );
  on("save-report", "click", () => {
    const language = pyplume.say(["en", "zh"]);
    download("-report.html", `runs/${results.run}/report.html`, { language });
  });

  pyplume.setLanguage(navigator.language.startsWith("zh") ? "zh" : "en");
  write(node("title"), ["Threat zones of a leak", "泄漏影响范围"]);
  chooseTool("source");
  serve.drawConditions();
  drawWind();
  setState("empty");
  serve.ask("folder").then(({ names = [], first }) => {
    node("names").append(
      ...names.map((name) => element("option", { selected: name === first }, name)),
    );
    node("folder").hidden = !names.length;
    if (first) open({ name: first });
  });
})();
