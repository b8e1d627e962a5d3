"""Drives the viewer in headless Chromium, as a user would. It opens files, and nothing else."""

import csv
import io
import os
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from cli import output


def chromium():
    """Its path. With GRAPHMPH_BROWSER set, a browser is required, so nothing is skipped."""
    if required := os.environ.get("GRAPHMPH_BROWSER"):
        return shutil.which(required) or required
    pytest.importorskip("playwright")
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    return found or pytest.skip("needs chromium")


def bars_of(text):
    """A row of birth and death for each bar, in an order that rounding cannot change."""
    rows = list(csv.reader(io.StringIO(text)))
    assert rows[0] == ["angle", "offset", "birth", "death", "multiplicity"]
    bars = [(float(b), float(d)) for _, _, b, d, count in rows[1:] for _ in range(int(count))]
    bars.sort(key=lambda bar: [float(f"{end:.9e}") for end in bar])
    return np.array(bars).reshape(-1, 2)


class Viewer:
    """One tab. `faults` gathers its errors, and its requests for anything but the page."""

    def __init__(self, context):
        self.page, self.faults, self._url = context.new_page(), [], None
        self.page.set_default_timeout(60_000)
        self.page.on("console", lambda message: self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("dialog", lambda dialog: (self.faults.append("a dialog"), dialog.dismiss()))
        self.page.route("**/*", self._screen)

    def _screen(self, route):
        if route.request.url == self._url:
            return route.continue_()
        self.faults.append(f"a request for {route.request.url}")
        route.abort()

    def load(self, path):
        self._url = Path(path).resolve().as_uri()
        self.page.goto(self._url)

    def open(self, *arguments):
        output("view", *arguments, "-o", "page.html")
        self.load("page.html")
        return self.settle()

    def settle(self):
        self.page.evaluate("new Promise(done => { whenSettled.push(done); refresh(); })")
        return self

    def text(self, name):
        return self.settle().page.locator(f"#{name}").text_content()

    def place(self, name, across=0.5, down=0.5):
        box = self.settle().page.locator(f"#{name}").bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, start, right, down):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(start[0] + right, start[1] + down, steps=2)
        mouse.up()

    def press(self, name, *keys):
        self.page.focus(f"#{name}")
        for key in keys:
            self.settle().page.keyboard.press(key)

    def save(self, kind):
        with self.page.expect_download() as waiting:
            self.page.dispatch_event(f"#save-{kind}", "click")
        # Chromium drops downloads beyond ten a second.
        self.page.wait_for_timeout(110)
        return Path(waiting.value.path()).read_bytes()

    def line(self):
        return tuple(map(float, self.text("command").rpartition(" ")[2].split(",")))

    def check_bars(self):
        """Runs the command that the page shows, and returns the bars that both must give."""
        words = shlex.split(self.text("command"))
        assert words[:2] == ["graphmph", "barcode"]
        expected = bars_of(output(*words[1:], "--format", "csv"))
        np.testing.assert_allclose(bars_of(self.save("csv").decode()), expected, 1e-12, 1e-12)
        return expected

    def each(self, job, items, result):
        """Runs a job of the page on each `item`, and returns an expression of what it `found`."""
        return self.page.evaluate(
            f"""items => items.map(item => {{
              const finish = job => {{
                for (let step; ; ) if ((step = job.next()).done) return step.value;
              }};
              const found = finish({job});
              return {result};
            }})""",
            items,
        )
