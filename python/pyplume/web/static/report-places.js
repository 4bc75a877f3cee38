/* The places on a report's map: sources, receptors, the search for them, and what a click tells. */
(() => {
  const { byId, element, layers, number, say, both, write } = pyplume;
  const MOST_MARKERS = 300; // the others are dots
  const MOST_TAB_STOPS = 20; // more are reached through the search
  const REACH = 14; // pixels within which a click means a single receptor

  pyplume.Places = class {
    /** `shown()` gives the field, values and times that the map has now. */
    constructor(map, data, receptors, shown) {
      Object.assign(this, { map, data, receptors, shown });
      this.earth = data.earth && new pyplume.Earth(data.earth);
      this.names = new Map(receptors.named.map(({ name, place }) => [place, name]));
      const sources = data.sources.map((each) => ({ ...each, open: () => this.openSource(each) }));
      const named = receptors.named.map(({ name, place }) => ({
        name,
        x: receptors.x[place],
        y: receptors.y[place],
        open: () => this.openReceptor(place),
      }));
      const outlined = sources.filter(({ outline }) => outline.length);
      if (outlined.length) {
        const layer = map.shapes({ name: ["Source outlines", "污染源轮廓"] });
        for (const { outline } of outlined)
          layer.add({ type: "MultiPolygon", coordinates: outline });
      }
      this.mark(sources, "source", ["Sources", "污染源"]);
      this.mark(named, "receptor", ["Named receptors", "关心点"]);
      this.offerSearch([...sources, ...named]);
      map.onClick((x, y) => this.openNearest(x, y));
    }

    mark(places, kind, name) {
      if (places.length > MOST_MARKERS) {
        const colour = kind === "source" ? "#1d2733" : "transparent";
        this.map
          .add(layers.DotLayer, { name, order: 500 })
          .set(places.map(({ x, y }) => ({ x, y, colour })));
      } else if (places.length) {
        const layer = this.map.markers({ name });
        for (const place of places) {
          const marker = layer.add({ ...place, kind, onClick: place.open });
          if (places.length > MOST_TAB_STOPS) marker.getElement().tabIndex = -1;
        }
      }
    }

    offerSearch(places) {
      byId("names").append(
        ...places.slice(0, 5000).map(({ name }) => element("option", { value: name })),
      );
      const fold = (text) => text.normalize("NFKC").trim().toLowerCase();
      byId("find").addEventListener("submit", () => {
        const typed = byId("find-name").value;
        const wanted = fold(typed);
        const found =
          places.find(({ name }) => fold(name) === wanted) ??
          places.find(({ name }) => fold(name).includes(wanted));
        const mistake = [`Nothing is named “${typed}”.`, `未找到“${typed}”。`];
        write(byId("find-mistake"), found || !wanted ? "" : mistake);
        if (!found || !wanted) return;
        this.map.leaflet.panTo(pyplume.toLeaflet([found.x, found.y]), { animate: false });
        found.open();
      });
    }

    coordinates(x, y) {
      const metres = (value) => `${Number(value.toFixed(1))} m`;
      const lines = [`x = ${metres(x)}, y = ${metres(y)}`];
      if (this.earth?.origin) {
        const [east, north] = this.earth.origin;
        lines.push(`E ${metres(east + x)}, N ${metres(north + y)}`);
      }
      if (this.earth?.holds(x, y)) {
        const [longitude, latitude] = this.earth.degrees(x, y);
        const angle = (value, sides) =>
          `${Math.abs(value).toFixed(5)}° ${sides[Number(value < 0)]}`;
        lines.push(`${angle(((longitude + 540) % 360) - 180, "EW")}, ${angle(latitude, "NS")}`);
      }
      return lines.map((line) => element("div", { class: "muted" }, line));
    }

    open(x, y, again, ...lines) {
      const node = element(
        "div",
        { class: "reading", role: "status" },
        ...lines,
        ...this.coordinates(x, y),
      );
      this.map.popup(x, y, node);
      this.last = { node, again };
    }

    /** Brings an open reading up to date with the map. */
    refresh() {
      if (this.last?.node.isConnected) this.last.again();
    }

    openSource(source) {
      const name = element("strong", {}, source.name);
      this.open(source.x, source.y, () => {}, name, element("div", {}, ["Source", "污染源"]));
    }

    amount(value) {
      if (Number.isNaN(value) && this.shown().field.reversed) return ["never passed", "始终未超过"];
      if (Number.isNaN(value)) return ["no value", "无值"];
      return both(() => `${number(value, 4)} ${say(this.shown().field.unit)}`);
    }

    openReceptor(place, clicked) {
      const { x, y, z } = this.receptors;
      const { values, times, frame, layer } = this.shown();
      const time = frame?.time ?? times?.[place];
      const height = number(z[place]);
      const between = clicked ? layer.at(...clicked) : Number.NaN;
      const note = () =>
        say(["Interpolated at the click: ", "点击处插值："]) + say(this.amount(between));
      this.open(
        x[place],
        y[place],
        () => this.openReceptor(place, clicked),
        element(
          "strong",
          {},
          this.names.get(place) ??
            (clicked ? ["Nearest receptor", "最近的计算点"] : ["Receptor", "计算点"]),
        ),
        element("div", { class: "value" }, this.amount(values[place])),
        Number.isFinite(time) ? element("div", {}, pyplume.when(time, this.data.start)) : null,
        Number.isNaN(between) ? null : element("div", {}, both(note)),
        element("div", { class: "muted" }, [
          `${height} m above the ground`,
          `离地高度 ${height} m`,
        ]),
      );
    }

    openNearest(x, y) {
      const { receptors } = this;
      const distance = (i) => Math.hypot(receptors.x[i] - x, receptors.y[i] - y);
      const nearest = (places) => {
        let best;
        for (const i of places) if (best === undefined || distance(i) < distance(best)) best = i;
        return best;
      };
      const single = nearest(receptors.loose);
      const ground = receptors.grids(receptors.x);
      if (distance(single) <= REACH * this.map.metresPerPixel) this.openReceptor(single);
      else if (pyplume.sample(ground, [x], [y]).some(Number.isFinite)) {
        this.openReceptor(nearest(receptors.x.keys()), [x, y]);
      } else this.open(x, y, () => {}, element("div", {}, ["No receptor here", "此处无计算点"]));
    }
  };
})();
