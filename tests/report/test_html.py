"""The HTML report in a real browser."""

import os
import shutil
from dataclasses import replace
from itertools import combinations

import pytest
from playwright.sync_api import expect, sync_playwright
from specimens import result

from bridge.interpreter.diagrams import draw
from bridge.ir.values import Address as At

BROWSERS = os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"
OFFLINE = "--disable-quic", "--disable-background-networking", "--disable-component-update"
# For each arrow, the boxes in which it starts and ends, and all that its line passes through.
ARROWS = """svg => [...svg.querySelectorAll('.arrow')].map(arrow => {
  const boxes = [...svg.querySelectorAll('.box')];
  const at = (point, slack) => boxes.filter(box => {
    const {x, y} = point.matrixTransform(svg.getScreenCTM()), r = box.getBoundingClientRect();
    return r.left - slack < x && x < r.right + slack && r.top - slack < y && y < r.bottom + slack;
  }).map(box => box.querySelector('text').textContent.match(/@\\d+/)[0]);
  const [line, tip] = arrow.querySelectorAll('path'), crossed = new Set();
  for (let d = 0; d < line.getTotalLength(); d += 2)
    at(line.getPointAtLength(d), 0).forEach(name => crossed.add(name));
  return [at(line.getPointAtLength(0), 0), at(tip.getPointAtLength(0), 1), [...crossed]];
})"""


@pytest.fixture(scope="module")
def browser():
    if not (path := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("no Chromium is on the PATH or in $CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", *OFFLINE])


@pytest.fixture
def visit(browser, tmp_path):
    """Opens HTML from a file. The page may load nothing else, and may log no error."""
    file, events = tmp_path / "report.html", []

    def open_page(html, **settings):
        file.write_text(html, encoding="utf-8")
        page = browser.new_page(**settings)
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(file.as_uri())
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert set(events) == {file.as_uri()}


def test_a_cell_opens_its_condition_and_theorem(visit, passing):
    page, pair = visit(passing.render("html")), passing.structure("CellSlot").pair("put", "holds")
    cells = page.locator("table").first.locator(".cell")
    assert (cells.count(), page.get_by_role("dialog").count()) == (4, 0)
    cells.nth(1).click()
    for text in pair.condition.python, pair.condition.heap, pair.statement, pair.file:
        expect(page.get_by_role("dialog")).to_contain_text(text)
    page.get_by_role("button", name="Close").click()
    cells.nth(2).click()
    for text in "a: holds, b: put", "a.w", "b.v", pair.theorem:
        expect(page.get_by_role("dialog")).to_contain_text(text)
    expect(page.get_by_role("dialog")).not_to_contain_text("a.v")


def test_the_keyboard_reaches_opens_and_closes_a_cell(visit, passing):
    page = visit(passing.render("html"))
    cell = page.locator(".cell").first
    for _ in range(10):
        page.keyboard.press("Tab")
        if cell.evaluate("cell => cell === document.activeElement"):
            break
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("a: put, b: put")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Close")).to_be_focused()
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(cell).to_be_focused()


def test_failures_show_and_the_users_text_stays_text(visit, failing):
    page = visit(failing.render("html"))
    assert page.locator("script, img").count() == 0
    expect(page.locator("article").first).to_contain_text("</pre><script>alert(1)</script>")
    expect(page.locator("h2").first).to_contain_text("<img src=x>")
    expect(page.locator("article").first.locator(".dangling")).to_be_visible()
    expect(page.locator("article").last).to_contain_text("The open goal")
    page.locator("td.blocked .cell").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("Not proved: waits on Tangled: soundness")


def test_it_fits_a_narrow_dark_screen(visit, failing):
    screen = {"width": 340, "height": 600}
    page = visit(failing.render("html"), viewport=screen, color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]
    colours = "page => ['backgroundColor', 'color'].map(name => getComputedStyle(page)[name])"
    paper, ink = (int(c[4:].split(",")[0]) for c in page.locator(".heapbridge").evaluate(colours))
    assert paper < 50 and ink > 200
    page.locator(".cell").last.click()
    card = page.get_by_role("dialog").bounding_box()
    assert card["x"] >= 0 and card["x"] + card["width"] <= screen["width"]


def test_each_pointer_is_an_arrow_that_crosses_no_box(visit, failing):
    cells = {
        At(1): At(3),
        At(2): At(5),
        At(3): (10**12, At(4), At(5)),
        At(4): (At(3), (At(6), At(4))),
        At(5): (2, At(6), At(1)),
        At(6): (None, At(9)),
        At(7): At(8),
        At(8): At(7),
    }
    picture, refuted = draw(["head", "tail"], cells), result(failing, "Tangled: soundness of drop")
    refuted = replace(refuted, counterexample=replace(refuted.counterexample, heap=picture))
    structures = (replace(failing.structures[0], obligations=(refuted,)),)
    svg = visit(replace(failing, structures=structures).render("html")).locator("svg").first
    slots = [(box.address, slot) for box in picture.boxes for slot in box.slots]
    assert svg.evaluate(ARROWS) == [[[at], [to], [at]] for at, slot in slots for to in slot.targets]
    boxes = [box.bounding_box() for box in svg.locator(".box").all()]
    assert len(boxes) == len(cells) + 1
    for one, other in combinations(boxes, 2):
        assert any(
            one[start] + one[size] < other[start] or other[start] + other[size] < one[start]
            for start, size in [("x", "width"), ("y", "height")]
        )


def test_two_notebook_outputs_share_a_page(visit, passing, failing):
    outputs = f"{passing._repr_html_()}{failing._repr_html_()}"
    page = visit(f"<!DOCTYPE html><meta charset=utf-8><h2 id=host>Host</h2>{outputs}")
    page.locator(".heapbridge").last.locator(".cell").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("Tangled_push_push")
    expect(page.locator("#host")).to_have_css("border-top-width", "0px")
