from importlib import import_module

import pytest
from browser import Viewer, chromium


@pytest.fixture(scope="module")
def tab():
    path = chromium()
    with import_module("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield Viewer(browser.new_context(offline=True))
        browser.close()


@pytest.fixture
def viewer(tab, workdir):
    """Any console message, uncaught error or outside request fails the test."""
    tab.faults.clear()
    tab.page.set_viewport_size({"width": 1100, "height": 700})
    tab.page.emulate_media(color_scheme="light")
    tab.page.mouse.move(0, 0)
    yield tab
    assert tab.faults == []
