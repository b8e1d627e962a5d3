"""The viewer's frame rate while the line is dragged: python benchmarks/viewer.py [JOB...].

A job is a workload's name and size, and then flags. This needs Chromium and the extra [browser].
"""

from __future__ import annotations

import argparse
import math
import re
import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

from measure import Bench, heading, row
from playwright.sync_api import sync_playwright

JOBS = (
    "annulus-fn 4000",
    "annulus 1200",
    "annulus-fn 5000 -H 1",
    "image-h1 170",
    "presentation 4000",
    "annulus-fn 70000",
    "annulus 100000 --max-degree 20",
    "annulus-fn 1000000",
)
_SECONDS = 3

_WATCH = """() => {
  let last = performance.now();
  window.longest = 0;
  (function frame() {
    const now = performance.now();
    [window.longest, last] = [Math.max(window.longest, now - last), now];
    requestAnimationFrame(frame);
  })();
}"""

# A move in every frame, whatever the delay between this script and the browser.
_DRAG = """seconds => new Promise(done => {
  const handle = element("handle-1"), { x, y } = handle.getBoundingClientRect();
  const start = performance.now();
  let frames = 0, barcodes = 0, shown = state.barcode;
  function frame() {
    const now = performance.now(), shift = 120 * Math.sin((now - start) / 300);
    [frames, barcodes, shown] = [frames + 1, barcodes + (shown !== state.barcode), state.barcode];
    const where = { pointerId: 1, clientX: x + shift, clientY: y + shift / 3 };
    handle.dispatchEvent(new PointerEvent("pointermove", where));
    if (now < start + 1000 * seconds) return requestAnimationFrame(frame);
    done([frames, barcodes].map(count => 1000 * count / (now - start)));
  }
  requestAnimationFrame(frame);
})"""
_SETTLED = "body[data-settled=true]"


def drag(browser: Any, path: Path) -> list[str]:
    page = browser.new_page(viewport={"width": 1400, "height": 860})
    page.set_default_timeout(600_000)
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector(_SETTLED)
    ready = time.perf_counter() - start
    cells = page.evaluate("(scene.tables[0].length + scene.tables[1].length) / 2")
    grid = re.search(r"grid of (.*?):", page.text_content("#notices"))
    page.evaluate(_WATCH)
    page.hover("#handle-1")
    page.mouse.down()
    frames, barcodes = page.evaluate(_DRAG, _SECONDS)
    page.mouse.up()
    # The longest frame is also over a zoom, a grade's clusters and a bar's cycle.
    for panel, key in [("#plane", "+"), ("#plane", "Enter"), ("#bars", "ArrowDown")]:
        page.wait_for_selector(_SETTLED)
        page.press(panel, key)
    page.wait_for_selector(_SETTLED)
    longest = page.evaluate("window.longest")
    page.close()
    size = f"{cells:,}" + (f", on {grid[1]}" if grid else "")
    return [size, f"{ready:.1f} s", f"{frames:.0f}", f"{barcodes:.0f}", f"{math.ceil(longest)} ms"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=JOBS)
    parser.add_argument("--chromium", default=shutil.which("chromium"))
    parser.add_argument("--folder", type=Path, help="Keeps the generated inputs.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = (given.folder or Path(scratch)).resolve()
        bench, path = Bench(folder, None, None, None, 1, 16 << 30), folder / "page.html"
        browser = playwright.chromium.launch(executable_path=given.chromium, args=["--disable-gpu"])
        speeds = ("Frames a second", "Barcodes a second", "Longest frame")
        heading("Input", "Writing", "File", "Cells", "First barcode", *speeds)
        for job in given.jobs:
            name, size, *flags = job.split()
            source = bench.workload(f"{name} {size}")
            run = bench.once(["graphmph", "view", source, *flags, "-o", path])
            if run.failure:
                row(f"`{job}`", run)
                continue
            row(f"`{job}`", run.time, f"{path.stat().st_size / 1e6:.1f} MB", *drag(browser, path))
        browser.close()


if __name__ == "__main__":
    main()
