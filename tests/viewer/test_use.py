"""The page under the pointer and the keyboard."""

import re
import shutil
import struct
import xml.etree.ElementTree as ElementTree

import pytest
from browser import bars_of
from cli import SAMPLES, output

from graphmph_cli import from_file

CLOUD = "sample_data/points.csv"


@pytest.mark.parametrize("flags", ["", "-H 1 --function gaussian[0.4] --rational"])
def test_dragging_the_line(viewer, flags):
    viewer.open(CLOUD, *flags.split())
    lines, bars = [viewer.line()], 0
    for handle, right, down in [(1, -25, -10), (0, -40, -15), (2, 15, 60)]:
        start = viewer.place(f"handle-{handle}")
        viewer.drag(start, right, down)
        lines.append(viewer.line())
        bars += len(viewer.check_bars())
        # The line passes under the pointer.
        (x0, y0), (x1, y1) = viewer.place("handle-0"), viewer.place("handle-2")
        gap = (start[0] + right - x0) * (y1 - y0) - (start[1] + down - y0) * (x1 - x0)
        assert abs(gap) < 2 * abs(complex(x1 - x0, y1 - y0))
    assert bars and len(set(lines)) == 4
    assert lines[0][0] == lines[1][0] != lines[2][0] != lines[3][0]


def test_a_line_stops_at_upright_and_level(viewer):
    viewer.open("sample_data/figure1.scc", "--line", "45,0")
    viewer.drag(viewer.place("handle-0"), 2000, 0)
    assert viewer.line()[0] == 90 and len(viewer.check_bars())
    viewer.drag(viewer.place("handle-0"), -2000, -2000)
    assert viewer.line()[0] == 0 and len(viewer.check_bars())


def test_typing_a_line(viewer):
    page = viewer.open(CLOUD).page
    page.fill("#angle", "90")
    page.fill("#offset", "3")
    assert viewer.line() == (90, 3) and len(viewer.check_bars()) > 1
    for wrong in ("91", "", "abc", "-1"):
        page.fill("#angle", wrong)
        assert viewer.line() == (90, 3) and page.get_attribute("#angle", "aria-invalid") == "true"
    page.fill("#offset", "1e9")
    page.fill("#angle", "90")
    assert viewer.text("bar-readout") == "0 bars" and not page.is_visible("#handle-1")
    page.click("#zoom-home")
    assert viewer.settle().page.is_visible("#handle-1")


def test_typing_does_not_depend_on_when_frames_come(viewer):
    """Each script runs between two frames, as several keys do on a slow page."""
    page = viewer.open(CLOUD, "--line", "90,3").page
    typing = """steps => steps.map(([id, value]) => {
      element(id).focus();
      element(id).value = value;
      element(id).dispatchEvent(new Event("input"));
      return lineInputs.map(input => input.value);
    }).pop()"""
    assert page.evaluate(typing, [["angle", "-1"], ["offset", "4"]]) == ["90", "4"]
    assert viewer.line() == (90, 4)
    assert page.evaluate(typing, [["offset", "abc"], ["angle", "80"]]) == ["80", "4"]
    assert viewer.line() == (80, 4)
    page.evaluate(
        f"lineInputs[0].blur(), setLine({{angle: 70, offset: 2}}), ({typing})([['offset', '5']])"
    )
    assert viewer.line() == (70, 5)


def grade_under(viewer, place):
    viewer.page.mouse.move(*place)
    words = viewer.text("grade-readout").replace("\N{MINUS SIGN}", "-")
    degree, distance, dimension = re.fullmatch(
        r"degree (\S+) · distance (\S+) · dimension (\d+)", words
    ).groups()
    assert output("hilbert", CLOUD, "--at", f"{-int(degree)},{distance}") == f"{dimension}\n"
    return int(degree), float(distance)


def test_the_pointer_reads_zooms_pans_and_picks(viewer):
    mouse = viewer.open(CLOUD, "--line", "0,2").page.mouse
    here, there = viewer.place("plane", 0.86, 0.8), viewer.place("plane", 0.5, 0.6)
    grade, other = grade_under(viewer, here), grade_under(viewer, there)
    assert grade[0] < other[0] and grade[1] < other[1]
    mouse.wheel(0, -300)
    viewer.page.wait_for_function("() => state.view[0] !== scene.window[0]")
    assert grade_under(viewer, here) != grade
    assert grade_under(viewer, there) == pytest.approx(other, abs=0.01)
    viewer.drag(there, here[0] - there[0], here[1] - there[1])
    assert grade_under(viewer, here) == pytest.approx(other, abs=0.01)
    viewer.page.click("#zoom-home")
    assert grade_under(viewer, here) == grade
    before = viewer.page.locator("#data").screenshot()
    mouse.click(*here)
    at = f"{-grade[0]},{grade[1]}"
    assert viewer.text("at") == f"--at {at}"
    assert viewer.save("labels").decode() == output(
        "clusters", CLOUD, "--at", at, "--format", "csv"
    )
    assert viewer.page.locator("#data").screenshot() != before


@pytest.mark.parametrize("style", ["bars", "diagram"])
def test_clicking_a_bar_draws_its_cycle(viewer, style):
    page = viewer.open(CLOUD, "-H", 1, "--line", "90,2").page
    page.click(f"#as-{style}")
    left, top = viewer.place("bars", 0, 0)
    x, y = page.evaluate(
        "l = new BarLayout(state.barcode, sizeOf('bars')), [l.x(l.barcode.births[0]), l.y(0)]"
    )
    page.mouse.click(left + x + 2, top + y)
    birth = from_file(CLOUD, homology=1).barcode(90, 2)[0, 0]
    assert viewer.text("bar-readout").startswith(f"Bar 1 · birth {birth:g}")
    edges = int(re.match(r"Cycle of (\d+) edges", viewer.text("data-readout"))[1])
    outlines = [path.get("d") for path in ElementTree.fromstring(viewer.save("svg")).iter()]
    assert edges > 3 and any(outline and outline.count("M") == edges for outline in outlines)


def test_the_keyboard_reaches_everything(viewer):
    page, reached = viewer.open(CLOUD).page, set()
    for _ in range(22):
        page.keyboard.press("Tab")
        reached.add(page.evaluate("document.activeElement.id"))
    assert {
        "save-svg",
        "beta-2",
        "plane",
        "handle-0",
        "handle-2",
        "angle",
        "bars",
        "copy",
    } <= reached
    first = viewer.line()
    viewer.press("handle-1", "Shift+ArrowLeft")
    moved = viewer.line()
    assert moved[0] == first[0] and moved[1] > first[1]
    viewer.press("handle-2", "ArrowLeft")
    assert viewer.line()[0] > moved[0]
    degrees = []
    for key in ("ArrowUp", "ArrowRight", "ArrowLeft", "ArrowLeft"):
        viewer.press("plane", key)
        degrees.append(int(viewer.text("grade-readout").split()[1]))
    assert [degree - degrees[0] for degree in degrees] == [0, -1, 0, 1]
    viewer.press("plane", "Enter")
    assert f"--at -{degrees[-1]}," in viewer.text("at")
    viewer.press("bars", "ArrowDown")
    assert viewer.text("bar-readout").startswith("Bar 1 ")
    viewer.press("bars", "Escape")
    assert "Click a grade" in viewer.text("data-readout")


def test_marks_switch_off_in_the_page_and_its_exports(viewer):
    def marks():
        return viewer.save("svg").count(b"<use")

    page = viewer.open("sample_data/figure1.scc").page
    before, picture = marks(), page.locator("#hilbert").screenshot()
    page.click("#beta-1")
    assert marks() == before - 3  # two relations, and their key
    assert page.locator("#hilbert").screenshot() != picture
    png = viewer.save("png")
    assert png.startswith(b"\x89PNG") and struct.unpack(">II", png[16:24]) == (2560, 1520)
    assert len(png) > 30_000


def test_narrow_and_dark(viewer):
    page = viewer.page
    page.set_viewport_size({"width": 320, "height": 640})
    page.emulate_media(color_scheme="dark")
    viewer.open(CLOUD, "--xlabel", "a long label " * 20)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert viewer.place("plane")[1] < viewer.place("bars")[1] < viewer.place("data")[1]
    viewer.drag(viewer.place("handle-1"), -15, -10)
    assert len(viewer.check_bars())
    shade = "parseInt(getComputedStyle(document.body).backgroundColor.slice(4))"
    assert page.evaluate(shade) < 40
    page.click("#theme")
    assert page.evaluate(shade) > 220


def test_labels_and_names_stay_text(viewer):
    name = "-<img src=x onerror=alert(1)> {{script}} '$&\".csv"
    labels = ["</script><script>alert(1)</script>", "<!--<script>]]>&amp;{{scene}}\x07\u2028"]
    shutil.copy(SAMPLES / "points.csv", name)
    page = viewer.open(f"./{name}", "--xlabel", labels[0], "--ylabel", labels[1]).page
    assert page.locator("h1").text_content() == name and page.title().startswith(name)
    assert page.locator("img").count() == 0 and page.locator("script").count() == 2
    viewer.press("plane", "Enter")
    assert viewer.text("grade-readout").startswith(labels[0][:20])
    texts = "".join(ElementTree.fromstring(viewer.save("svg")).itertext())
    assert name in texts and labels[0] in texts and r"{{scene}}\x07\u2028" in texts
    viewer.check_bars()


def test_two_modules_in_a_notebook(viewer, workdir):
    modules = [from_file(CLOUD, xlabel='"></iframe>'), from_file("sample_data/figure1.scc")]
    (workdir / "book.html").write_text(
        "<meta charset=utf-8>" + "".join(module._repr_html_() for module in modules)
    )
    viewer.load("book.html")
    for frame, module in zip(viewer.page.main_frame.child_frames, modules, strict=True):
        frame.frame_element().scroll_into_view_if_needed()
        frame.fill("#angle", "45")
        frame.fill("#offset", "0.5")
        with viewer.page.expect_download() as waiting:
            frame.click("#save-csv")
        assert frame.text_content("#command") == "module.barcode(45, 0.5)"
        assert len(bars_of(waiting.value.path().read_text())) == len(module.barcode(45, 0.5)) > 0


def test_two_fingers_zoom(viewer):
    x, y = viewer.open(CLOUD, "--line", "0,0").place("plane")
    width = "state.view[1] - state.view[0]"
    before, touch = viewer.page.evaluate(width), viewer.page.context.new_cdp_session(viewer.page)
    for kind, gaps in [("Start", [-40, 40]), ("Move", [-80, 80]), ("End", [])]:
        points = [{"x": x + gap, "y": y, "id": i} for i, gap in enumerate(gaps)]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    touch.detach()
    assert viewer.settle().page.evaluate(width) == pytest.approx(before / 2, rel=0.02)
