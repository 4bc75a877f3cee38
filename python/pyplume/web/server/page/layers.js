/* The user's own GeoJSON layers. The server turns them into x and y, anew if the origin moves. */
(() => {
  const { element, serve } = pyplume;
  const COLOURS = ["#3c6e9f", "#3f7d55", "#7b5aa6", "#6b5b45"];

  function siteQuery() {
    const { longitude, latitude, crs, easting, northing } = serve.table("site");
    return JSON.stringify({ longitude, latitude, crs, easting, northing });
  }

  class Layers {
    files = new Map(); // by layer: its file, its colour, and the site that it was placed about

    constructor(map) {
      this.map = map;
    }

    async add(file) {
      const { features, origin, problems } = await this.place(file);
      if (problems) return serve.showMistakes(problems, ["layers"]);
      serve.showMistakes([]);
      const layer = this.map.shapes({ name: file.name, order: 250 });
      const colour = COLOURS[this.files.size % COLOURS.length];
      if (origin) Object.assign(serve.table("site"), origin);
      this.files.set(layer, { file, colour, site: siteQuery() });
      const bounds = this.draw(layer, features);
      const onclick = () => {
        this.files.delete(layer);
        this.map.remove(layer);
        document.getElementById("add-layer").focus();
      };
      const label = [`Remove ${file.name}`, `移除 ${file.name}`];
      this.map.layers
        .get(layer)
        .append(element("button", { type: "button", "aria-label": label, onclick }, "×"));
      if (!serve.tables.source?.length) this.map.fit(serve.extentOf(bounds));
      if (origin) {
        serve.drawConditions();
        serve.changed();
      }
    }

    place(file) {
      return serve.ask("layer", { name: file.name, site: siteQuery() }, file);
    }

    draw(layer, features) {
      layer.clear();
      const style = { color: this.files.get(layer).colour, fillOpacity: 0.15 };
      return features.flatMap((feature) => {
        const bounds = layer.add(feature, { ...style, label: feature.properties.name }).getBounds();
        return [bounds.getSouthWest(), bounds.getNorthEast()].map(pyplume.fromLeaflet);
      });
    }

    async follow() {
      const site = siteQuery();
      for (const [layer, entry] of this.files) {
        if (entry.site === site) continue;
        entry.site = site;
        const { features, origin, problems } = await this.place(entry.file);
        if (entry.site !== site || !this.files.has(layer)) continue;
        this.draw(layer, problems || origin ? [] : features);
        if (problems) serve.showMistakes(problems, ["layers"]);
      }
    }
  }

  serve.Layers = Layers;
})();
