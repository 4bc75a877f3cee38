"""How long the page of `pyplume serve` takes to redraw an accident whose wind has changed.

python tests/benchmarks/redraw.py [THREADS]

The wall time runs from the field's change to the frame that has the new zones, in Chromium. The
CPU time is the server's. The grids have 200 x 200 points.
"""

import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from browser import QUIET, find_chromium
from serving import LEAK, serving

TARGET = 0.5  # s
TURNS = (200, 215, 225, 235, 250)
CHANGE = """async (degrees) => {
  const field = document.querySelector('[data-path="weather.wind_direction"] input');
  const start = performance.now();
  field.value = degrees;
  field.dispatchEvent(new Event("change"));
  while (document.body.dataset.state === "running") await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  if (document.body.dataset.state !== "done") throw new Error("the run failed");
  return (performance.now() - start) / 1000;
}"""


def cases(page):
    yield "The chloride leak, on the example's grid"
    page.get_by_label("Grid", exact=True).select_option("fitted")
    yield "The same, with the grid fitted anew"
    page.get_by_role("button", name="Delete").click()
    page.get_by_role("button", name="Add a leak").click()
    yield "Chlorine for 10 minutes, fitted"
    page.get_by_role("button", name="Worst case").click()
    yield "The same in the worst-case weather"


def main(threads=None):
    print(f"| Case | Redraw, s (target {TARGET}) | Server's CPU, s |\n|---|--:|--:|")
    with serving(LEAK, threads) as client, sync_playwright() as driver:
        flags = [f"--disable-{each}" for each in QUIET]
        browser = driver.chromium.launch(executable_path=find_chromium(), args=flags)
        page = browser.new_page(viewport={"width": 1366, "height": 768}, locale="en-GB")
        page.goto(client.link)
        for name in cases(page):
            page.wait_for_selector("body[data-state=done]")
            start = time.process_time()
            wall = statistics.median(page.evaluate(CHANGE, degrees) for degrees in TURNS)
            print(f"| {name} | {wall:.2f} | {(time.process_time() - start) / len(TURNS):.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
