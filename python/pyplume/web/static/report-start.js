/* Starts a report's parts, and lays them out for paper. */
(async () => {
  const { byId, unpack } = pyplume;
  const PAPER_WIDTH = 680; // pixels, as in report-print.css
  const data = JSON.parse(byId("data").textContent);
  const { classList } = document.body;

  document.addEventListener("submit", (event) => event.preventDefault());
  pyplume.setLanguage(document.documentElement.lang.slice(0, 2));
  const receptors = await unpack.receptors(data.receptors);
  byId("needs-scripts").remove();
  classList.add("running");
  const view = new pyplume.ReportMap(data, receptors);
  const graph = data.series && new pyplume.SeriesGraph(data, await unpack.times(data.series.times));
  await Promise.all([view.choose(), graph?.load()]);
  view.map.fit(); // beside the legend, which now has its size

  // A browser prints without waiting for a redraw, so the map takes its size on paper beforehand.
  const { map } = view;
  let [onScreen, folded] = [null, []];
  window.addEventListener("beforeprint", () => {
    if (onScreen) return;
    onScreen = [map.leaflet.getCenter(), map.leaflet.getZoom()];
    const [seen, all] = [map.extent, data.extent];
    const shared = seen.map((edge, i) => (i < 2 ? Math.max : Math.min)(edge, all[i]));
    const isOnData = shared[0] < shared[2] && shared[1] < shared[3];
    const legend = map.container.querySelector(".map-legend");
    byId("printed-legend").replaceChildren(legend.cloneNode(true));
    folded = [...document.querySelectorAll(".further:not([open])")];
    for (const each of folded) each.open = true;
    view.play(false);
    classList.add("printing");
    map.leaflet.closePopup().invalidateSize();
    map.leaflet.fitBounds(pyplume.toBounds(isOnData ? shared : seen), { animate: false });
    graph?.draw(PAPER_WIDTH);
  });
  window.addEventListener("afterprint", () => {
    classList.remove("printing", "map-only");
    byId("printed-legend").replaceChildren();
    if (onScreen) map.leaflet.invalidateSize().setView(...onScreen, { animate: false });
    onScreen = null;
    for (const each of folded) each.open = false;
    graph?.draw();
  });
  byId("print").addEventListener("click", () => window.print());
  byId("print-map").addEventListener("click", () => {
    classList.add("map-only");
    window.print();
  });
  classList.add("ready");
})();
