"""The pages in a real Chromium."""

import math
import os
import shutil
from contextlib import contextmanager

import numpy as np
import pytest

import overhaul
import overhaul.report.page
from overhaul.report.formulas import as_data
from overhaul.report.terminal import summary
from overhaul.space import Choice, Range, Space
from overhaul.study.expressions import evaluate
from overhaul.study.grammar import parse
from overhaul.surrogate.saved.description import describe_surface
from overhaul.surrogate.selection import fit_surface
from overhaul.surrogate.surface import FORMS
from report_studies import Page, bearing
from support import ROOT

NAME = "</title><script>alert(1)</script> & [bold]{{ 7*7 }}"
CHOICE = "</script><img src=x onerror=alert(2)>"
PART = "<blink>fan"
LIMIT = 0.935
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("OVERHAUL_REQUIRE_SERVERS") == "1" else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("Playwright is not installed")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        give_up("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@contextmanager
def opened(browser, path, **options):
    """Whatever the page says in the console, raises, pops up or asks for fails the test."""
    page, events = browser.new_page(**options), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: events.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert events == [path.as_uri()]


@pytest.fixture(scope="module")
def fans(browser, tmp_path_factory):
    """The result, and what Python's own surfaces predict at a point."""
    life = {"weibull": {"scale": "150 if make == 'best' else 100", "shape": 3}}
    tasks = {"corrective": {"cost": 1000, "time": 12}, "preventive": {"cost": 100, "time": 1}}
    study = {
        "name": NAME,
        "time_unit": "<u>",
        "variables": {
            "make": {"choices": [CHOICE, "best"]},
            "T": {"low": 30, "high": 120},
            "__proto__": {"low": 40, "high": 200},
        },
        "system": {"components": {name: {"life": life, "tasks": tasks} for name in (PART, "belt")}},
        "policy": {
            "rules": {
                "aged": {"when": {"age": "T"}, "of": PART, "do": "preventive"},
                "timed": {"when": {"every": "__proto__"}, "of": "belt", "do": "preventive"},
            }
        },
        "simulation": {"horizon": 3000, "replications": 40},
        "objective": {
            "minimise": "cost_rate + 100 / T",
            "subject_to": [f"availability >= {LIMIT}"],
        },
        "optimiser": {"rounds": 1},
        "surrogate": "quadratic",
        "cluster": "serial",
    }
    seen, original = [], overhaul.report.page.profiler_data
    with pytest.MonkeyPatch.context() as patch:
        spy = lambda *given: (seen.append(given), original(*given))[1]  # noqa: E731
        patch.setattr(overhaul.report.page, "profiler_data", spy)
        result = overhaul.run(study, out=tmp_path_factory.mktemp("fans"))
    assert result.baseline.measure == "cost_rate"
    goal, _, finding = seen[-1]

    def predicted(point):
        row = goal.problem.space.encode([point])
        return {name: surface.predict(row)[0] for name, surface in finding.surfaces.items()}

    return result, predicted


def shown(page, measure):
    output = page.locator(f'output[data-measure="{measure}"]')
    return float(output.get_attribute("data-value")), output.inner_text()


def test_a_moved_slider_shows_what_python_predicts(browser, fans):
    result, predicted = fans
    with opened(browser, result.report) as page:
        start = shown(page, "availability")
        assert start[0] == pytest.approx(predicted(result.optimum.point)["availability"], rel=1e-9)
        page.locator('input[name="T"]').fill("101.5")
        page.locator('input[name="__proto__"]').press("End")
        page.locator('input[name="make"]').press("Home")
        truth = predicted({"make": CHOICE, "T": 101.5, "__proto__": 200})
        truth["cost_rate + 100 / T"] = truth["cost_rate"] + 100 / 101.5
        for measure in ("cost_rate + 100 / T", "availability"):
            value, text = shown(page, measure)
            assert value == pytest.approx(truth[measure], rel=1e-9)
            assert text == f"{truth[measure]:.{len(text.partition('.')[2])}f}"
        assert page.locator(".lever output").first.inner_text() == CHOICE
        assert truth["availability"] < LIMIT - 0.01
        assert page.locator(".verdict").inner_text().startswith("✗ Breaks availability")
        page.get_by_role("button", name="Reset").click()
        assert shown(page, "availability") == start


def test_the_contour_plot_is_hatched_where_python_predicts_a_broken_constraint(browser, fans):
    result, predicted = fans
    with opened(browser, result.report) as page:
        verdicts = set()
        for share in (0.2, 0.3, 0.45, 0.6, 0.75, 0.9):
            box = page.locator(".map svg").bounding_box()
            place = {"x": box["width"] * share, "y": box["height"] * (0.95 - share * 0.9)}
            page.locator(".map svg").click(position=place)
            point = {n: float(page.input_value(f'input[name="{n}"]')) for n in ("T", "__proto__")}
            is_hatched = page.evaluate("""() => {
                const lines = document.querySelector(".map .here").getAttribute("d");
                const cross = lines.match(/[\\d.]+/g);
                const at = new DOMPoint(Number(cross[0]), Number(cross[5]));
                return document.querySelector(".map .infeasible").isPointInFill(at);
            }""")
            availability = predicted(result.optimum.point | point)["availability"]
            assert is_hatched == (availability < LIMIT)
            verdicts.add(is_hatched)
        assert verdicts == {True, False}


def test_on_a_phone_names_stay_text_and_nothing_sticks_out(browser, fans):
    result, _ = fans
    with opened(browser, result.report, viewport={"width": 360, "height": 700}) as page:
        assert page.title() == page.inner_text("h1") == NAME
        assert page.locator("img, blink, u").count() == 0
        assert f"When {PART} reaches an operating age" in page.inner_text("#answer")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.emulate_media(media="print")
        assert page.locator(".map svg").is_visible() and not page.locator("nav").is_visible()
    assert summary(result).startswith(NAME)


def test_the_text_reads_without_javascript(fans):
    result, _ = fans
    page = Page(result.report)
    for text in (NAME, f"{PART}.failures", "per <u>", result.equations["cost_rate"].text, "Met"):
        assert text in page.text
    assert all(link.startswith(("data:", "#")) for link in page.links)


def test_a_comparison_has_its_ranking_and_links_to_each_report(browser, tmp_path):
    study = bearing(parameters={"T": 70}, variables=None)
    sweep = ["policy=age,run_to_failure", "simulation.replications=500"]
    sweep.append("system.components.bearing.tasks.preventive.cost=100,900")
    comparison = overhaul.compare(study, sweep, out=tmp_path)
    with opened(browser, comparison.report) as page:
        assert "The best changes from the age policy to run to failure" in page.inner_text(
            "#answer"
        )
        assert page.locator("#sweep svg").count() == 2
        links = page.locator("#ranking a")
        assert links.all_inner_texts() == [each.option for each in comparison.ranking]
        assert all((tmp_path / link.get_attribute("href")).is_file() for link in links.all())
    assert "policy=run_to_failure" in Page(comparison._repr_html_()).text


@pytest.fixture(scope="module")
def script(browser):
    page = browser.new_page()
    page.add_script_tag(path=ROOT / "pipeline/overhaul/report/scripts/predict.js")
    return page


def test_a_band_is_as_wide_as_the_errors_near_it(script):
    xs = [*np.linspace(0, 0.2, 20).tolist(), 1]
    surface = {"name": "y", "features": [], "parts": [], "response": "plain"}
    surface |= {"limits": [None, None], "error": {"simulation": 0}, "residuals": [1] * 20 + [50]}
    data = {"variables": [{"name": "x", "low": 0, "high": 1, "open": True}], "surfaces": [surface]}
    data["points"] = [[x] for x in xs]
    call = "([data, x]) => situationAt(data, [x]).banded(['name', 'y'])[2]"
    near, far = (script.evaluate(call, [data, x]) for x in (0.1, 1))
    assert [near, far] == pytest.approx([1.96, 1.96 * 50], rel=0.05)


@pytest.mark.parametrize("form", FORMS)
def test_the_script_predicts_as_each_form_of_surface_does(script, form):
    space, xs = Space((Range("x", 1, 9),)), np.linspace(1, 9, 14)[:, None]
    means = 5 * np.exp(-xs[:, 0]) + 0.3 * xs[:, 0] ** 1.4
    surface = fit_surface(space, xs, means, means / 100, name="y", forms=(form,))
    call = "([surface, x]) => predict(surface, new Map([['x', x]]))"
    low, value, high = script.evaluate(call, [describe_surface(surface, space, {}), 3.3])
    assert value == pytest.approx(surface.predict(np.array([[3.3]]))[0], rel=1e-9)
    assert low < value < high


@pytest.mark.parametrize(
    ("form", "response", "inverse", "limits"),
    [
        ("cubic", "plain", np.negative, (-math.inf, math.inf)),
        ("gaussian_process", "log", np.exp, (0, math.inf)),
        ("quadratic", "logit", lambda x: 1 / (1 + np.exp(-x)), (0, 1)),
    ],
)
def test_and_so_with_mixed_variables_on_every_scale(script, form, response, inverse, limits):
    space = Space((Range("x", 1, 90), Range("n", 1, 5, True), Choice("make", ("a", "b", "c"))))
    rows = space.from_unit(np.random.default_rng(1).random((50, 3)))
    means = inverse(2 * np.log(rows[:, 0]) - 0.2 * rows[:, 1] ** 2 + rows[:, 2] % 2 - 4)
    surface = fit_surface(space, rows, means, 0 * means, name="y", forms=(form,), limits=limits)
    described = describe_surface(surface, space, {})
    assert described["response"] == response
    call = "([surface, points]) => points.map(x => predict(surface, new Map(Object.entries(x)))[1])"
    points = [{"x": 33.3, "n": n, "make": make} for n, make in [(2, "a"), (3, "b"), (4, "c")]]
    truths = surface.predict(space.encode(points))
    assert script.evaluate(call, [described, points]) == pytest.approx(truths, rel=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        "-x ^ 2 + 3 * x / 4 - sqrt(x) + exp(1 / x) * log(x) + abs(-x) + floor(x) * ceil(x)",
        "min(x, 1, inf) + max(x, 9) + lcm(4, 6, inf) + ones(s)",
        "(x > 2 and not x >= 3) + 2 * (x < 1 or x <= 2.5) + (4 if s == '0110' else 8) + (x != 2)",
    ],
    ids=["arithmetic", "functions", "conditions"],
)
def test_the_script_works_out_a_formula_as_python_does(script, text):
    values, node = {"x": 2.5, "s": "0110"}, parse(text)
    call = "([formula, values]) => evaluate(formula, new Map(Object.entries(values)))"
    assert math.isclose(script.evaluate(call, [as_data(node), values]), evaluate(node, values))
