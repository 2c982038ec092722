"""The replay shows targets' names, and only ever as text."""

from dataclasses import replace

from ta_tools.replay import picture
from ta_tools.replay.timeline import Timeline

NAMES = ("</script><img src=x onerror=alert(1)>", r"$\frac{1$ 倉庫", "", "007")
NOTE_TEXTS = """() => {
  const pen = CanvasRenderingContext2D.prototype, draw = pen.fillText;
  window.texts = [];
  pen.fillText = function (text, ...place) { texts.push(text); draw.call(this, text, ...place); };
}"""


def named(run):
    return replace(run, scenario=replace(run.scenario, target_names=NAMES))


def test_the_page_shows_names_as_text(story, show):
    tab = show(named(story))
    tab.evaluate(NOTE_TEXTS)
    tab.keyboard.press("n")
    tab.locator("#history li").first.wait_for()
    assert f"ended on target 0 ({NAMES[0]})" in tab.locator("#robot-summary").text_content()
    assert "3 (007)" in tab.locator("#facts").text_content()
    tab.evaluate("() => new Promise((done) => requestAnimationFrame(done))")
    assert set(tab.evaluate("() => texts")) >= set(NAMES) - {""}
    assert tab.locator("img").count() == 0


def test_the_picture_shows_names(story):
    assert picture.png(Timeline(named(story)), 0) != picture.png(Timeline(story), 0)
