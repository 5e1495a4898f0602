import base64
from xml.etree import ElementTree

import pytest
from browser import chromium

from contracts import ExcessOfLoss
from generators import FixedLosses
from reports import IncomeStatement, Total, write_page
from reports.page import years
from timeline import Model

LINE = '</script><b>fire</b> & "theft" <!--'
LAYER = "$1^{ <i>xs</i> $2"
TAG = "<img src=beside.png> 東京 {{ 1 }}"
LOSSES = FixedLosses(LINE, ["2026-02-01", "2026-05-01", "2026-09-01"], [30, 120, 400], tags={"region": TAG})
COVER = ExcessOfLoss(LAYER, covers=LINE, limit=100, retention=50, share=0.8, premium=10, reinstatements=[0.5])


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "page.html"
    results = Model([LOSSES, COVER], start="2026-01-01").simulate(2, {TAG: Total("DPL")}, seed=1)
    write_page(results, path, title=LINE, years={"One": 0, LAYER: 1})
    return path


@pytest.fixture
def page(browser, path):
    """Whatever a test does, the page must ask for nothing but itself, and raise no error."""
    browser.open(path)
    yield browser
    assert browser.complaints == []
    assert browser.requests == [path.as_uri()]


def heading(page):
    return "".join(page.texts("#detail h3"))


def test_stepping_moves_through_the_events_and_the_totals(page):
    assert page.rows("#totals")[1] == ["paid", "0.00", "0.00", "0.00"]
    seen = []
    for _ in range(4):
        page.click("#step")
        seen.append(heading(page))
    assert seen == ["#0 ceded premium 10.00", "#1 paid loss 30.00", "#2 paid loss 120.00", "#3 ceded paid loss 56.00"]
    assert page.rows("#totals")[1] == ["paid", "150.00", "56.00", "94.00"]
    page.press("ArrowLeft")
    assert heading(page) == "#2 paid loss 120.00"
    page.click("#end")
    assert page.rows("#totals")[0] == ["incurred", "550.00", "136.00", "414.00"]
    assert page.each("#step", "it.disabled") == [True]
    page.click("#tabs button:nth-child(2)")
    assert (heading(page), page.each("#strip img", "it.hidden")) == ("", [True, False])


def test_a_click_shows_an_events_arithmetic_causes_and_effects(page):
    page.click("#events [data-id='3']")
    assert dict(page.rows(".arithmetic")) == {
        "subject loss": "120.00",
        "retention": "50.00",
        "limit": "100.00",
        "loss to layer": "70.00",
        "limit left before": "200.00",
        "limit left after": "130.00",
        "share": "80%",
        "ceded paid loss": "56.00",
    }
    assert page.texts(".causes button") == [f"#2 paid loss 120.00 from {LINE}, 2026-05-01"]
    assert page.texts(".effects button") == [f"#4 reinstatement premium 3.50 from {LAYER}, 2026-05-01"]
    page.click(".causes button")
    assert heading(page) == "#2 paid loss 120.00"
    assert [text[:2] for text in page.texts(".effects button")] == ["#3", "#4"]


def test_filters_narrow_the_list_and_the_steps(page):
    def listed():
        return page.each("#events tr", "Number(it.dataset.id)")

    page.choose("#code", "CPL")
    assert listed() == [3, 6]
    page.click("#step")
    page.click("#step")
    assert heading(page) == "#6 ceded paid loss 80.00"
    page.click("#clear")
    page.choose("#source", LINE)
    assert listed() == [1, 2, 5]
    page.type("#least", "100")
    assert listed() == [2, 5]
    page.click("#clear")
    page.type("#search", "Reinstatement")
    assert listed() == [4, 7]


def picture_texts(page, selector):
    pictures = [
        ElementTree.fromstring(base64.b64decode(each.partition(",")[2])) for each in page.each(selector, "it.src")
    ]
    return [(text, picture) for picture in pictures for text in picture.iterfind(".//{*}text")]


def test_a_click_on_the_picture_goes_to_that_time(page):
    label, picture = next(pair for pair in picture_texts(page, "#strip img") if pair[0].text == "Sep")
    across = float(label.get("x")) / float(picture.get("viewBox").split()[2])
    page.click("#strip", across)
    assert heading(page) == "#5 paid loss 400.00"
    assert page.each("#cursor", "parseFloat(it.style.left) / 100") == [pytest.approx(across, abs=0.001)]


def test_names_stay_text(page):
    assert [page.value("document.title"), *page.texts("h1")] == [LINE, LINE]
    assert page.rows("#events")[1][3:] == [LINE, "30.00", f"region: {TAG}"]
    assert page.texts("#tabs strong") == ["One", LAYER]
    assert page.rows("#summary tbody")[0][0] == TAG
    assert page.texts("b, i") == []
    assert page.each("img", "it.naturalWidth > 0") == [True] * 5
    assert {LAYER, TAG, f"{LAYER}: 136"} <= {text.text for text, _ in picture_texts(page, "img")}


def test_a_crowded_year_keeps_its_largest_chains_and_its_true_totals(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(years, "MOST_EVENTS", 250)
    model = Model([FixedLosses("past", [n / 300 for n in range(300)], range(1, 301))])
    write_page(model.simulate(1, {"gross": Total("DPL")}, seed=1), tmp_path / "page.html")
    browser.open(tmp_path / "page.html")
    assert browser.texts("#cut:not([hidden])")[0].startswith("This page holds 250 of these 300 events")
    browser.click("#step")
    assert (heading(browser), browser.rows("#totals")[1][1]) == ("#50 paid loss 51.00", "1,326.00")
    browser.click("#later")
    assert [row[4] for row in browser.rows("#events")] == [f"{amount}.00" for amount in range(251, 301)]


def test_a_request_or_an_error_would_be_noticed(browser, tmp_path):
    (tmp_path / "page.html").write_text("<img src='beside.png'><script>missing()</script>")
    browser.open(tmp_path / "page.html")
    assert (tmp_path / "beside.png").as_uri() in browser.requests
    assert "missing is not defined" in str(browser.complaints)


def test_on_paper_nothing_is_folded_away_or_cut_off(browser, tmp_path):
    layers = [ExcessOfLoss(f"xs {n}", covers="fire", limit=1e8, retention=n * 1e8, premium=1e7) for n in range(4)]
    results = Model([FixedLosses("fire", [0.5], [9e8]), layers]).simulate(2, {"income": IncomeStatement()}, seed=1)
    write_page(results, tmp_path / "page.html", years={"Chosen": 0})
    browser.open(tmp_path / "page.html")
    browser.call("Emulation.setEmulatedMedia", media="print")
    browser.call("Emulation.setDeviceMetricsOverride", width=718, height=1000, deviceScaleFactor=1, mobile=False)
    try:
        assert browser.each("details table, .printed", "it.checkVisibility()") == [True, True]
        assert max(browser.each("table", "it.getBoundingClientRect().right")) <= 718
    finally:
        browser.call("Emulation.setEmulatedMedia", media="")
        browser.call("Emulation.clearDeviceMetricsOverride")
