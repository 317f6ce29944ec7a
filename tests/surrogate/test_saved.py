"""Each saved form is evaluated here by the rules of docs/equations.md alone."""

import json
import math
import runpy

import numpy as np
import openpyxl
import pytest

from overhaul.space import Choice, Range, Space
from overhaul.surrogate.saved.files import save_equations
from overhaul.surrogate.selection import fit_surface
from spreadsheet import Formula, calculate

FORWARD = {"plain": float, "log": math.log, "logit": lambda p: math.log(p / (1 - p))}
INVERSE = {"plain": float, "log": math.exp, "logit": lambda s: 1 / (1 + math.exp(-s))}
TEXT = '=1+1 """ \\ \'\n{0}'
ODD_CHOICES = ("a", "A", TEXT, 2.5, "007", "long " * 60)
ONE = Space((Range("T", 0.5, 9),))
ODD = Space(
    (Range("B3", -5, -1), Range("lambda", 1, 4), Choice("math", ODD_CHOICES), Range("_z", 0.1, 0.9))
)
MANY = Space(tuple(Range(f"x{i}", 1, 2) for i in range(12)))

CASES = {
    "quadratic": (ONE, 12, ["quadratic"], lambda x: 9 - (x[0] - 4) ** 2, {}),
    "linear in log T, log response": (
        ONE, 12, ["linear"], lambda x: 3 * x[0] ** -1.5, {"limits": (0, math.inf)},
    ),
    "linear, logit response": (
        ONE, 12, ["linear"], lambda x: 1 / (1 + np.exp(x[0] - 4)), {"limits": (0, 1)},
    ),
    "power": (ONE, 12, ["power"], lambda x: 2 - 3 * x[0] ** -0.7, {}),
    "double exponential": (
        ONE, 12, ["double_exponential"], lambda x: np.exp(-x[0]) - 0.01 * np.exp(x[0] / 2), {},
    ),
    "constant": (ONE, 5, None, lambda x: 0 * x[0] - 1e-20, {}),
    "linear": (ONE, 12, ["linear"], lambda x: np.clip(x[0] - 4, -1, 2), {"limits": (-1, 2)}),
    "cubic": (ODD, 200, ["cubic"], lambda x: x[2] * x[0] ** 2 - x[1] * x[3], {}),
    "Gaussian process": (
        ODD, 60, ["gaussian_process"], lambda x: np.sin(x[0]) * x[1] + x[2] % 2, {},
    ),
    "neural network": (ODD, 40, ["neural_network"], lambda x: np.sin(x[0]) + x[2] % 2, {}),
    "quadratic in log of 12": (MANY, 220, ["quadratic"], lambda x: np.log(x).sum(0) ** 2, {}),
}  # fmt: skip


def from_json(equation, point):
    z = [
        float(point[f["variable"]] == f["equals"])
        if "equals" in f
        else (FORWARD[f["scale"]](point[f["variable"]]) - f["centre"]) / f["width"]
        for f in equation["features"]
    ]
    total = sum(np.dot(part["coefficients"], basis(part, z)) for part in equation["parts"])
    low, high = equation["limits"]
    value = INVERSE[equation["response"]](total)
    return min(max(value, -math.inf if low is None else low), math.inf if high is None else high)


def basis(part, z):
    if part["kind"] == "powers":
        return [math.prod(z[at] ** power for at, power in term) for term in part["terms"]]
    if part["kind"] == "exponentials":
        return np.exp(np.multiply(part["rates"], z[0]))
    if part["kind"] == "matern":
        r = np.linalg.norm(np.divide(z, part["lengths"]) - part["anchors"], axis=1)
        return (1 + r + r**2 / 3) * np.exp(-r)
    for layer in part["layers"]:
        z = np.tanh(np.dot(layer["weights"], z) + layer["biases"])
    return z


class Saved:
    def __init__(self, folder, space, count, forms, function, options, errors=0.0):
        rng = np.random.default_rng(1)
        self.space, self.matrix = space, space.from_unit(rng.random((count, len(space.variables))))
        means, errors = function(self.matrix.T), np.full(count, errors)
        self.surface = fit_surface(
            space, self.matrix, means, errors, name=TEXT, forms=forms, **options
        )
        self.start = space.decode(self.matrix)[0]
        self.paths = save_equations(
            folder / "report.html", TEXT, space, {TEXT: self.surface}, self.start, {TEXT: TEXT}
        )
        self.document = json.loads(self.paths["json"].read_text())
        self.equation = self.document["equations"][TEXT]
        self.module = runpy.run_path(str(self.paths["python"]))
        self.cells = {
            cell.coordinate: Formula(cell.value) if cell.data_type == "f" else cell.value
            for row in openpyxl.load_workbook(self.paths["spreadsheet"]).active
            for cell in row
        }
        self.row = len(space.variables) + 4

    def from_python(self, point):
        return self.module["EQUATIONS"][TEXT](*point.values())

    def from_sheet(self, point):
        typed = {f"B{row}": point[self.cells[f"A{row}"]] for row in range(2, len(point) + 2)}
        return calculate(self.cells[f"B{self.row}"], self.cells | typed)


@pytest.fixture(scope="module", params=CASES)
def saved(request, tmp_path_factory):
    saved = Saved(tmp_path_factory.mktemp("saved"), *CASES[request.param])
    assert saved.surface.form.startswith(request.param)
    return saved


def test_every_saved_form_gives_the_surfaces_prediction(saved):
    surface, space = saved.surface, saved.space
    unseen = space.from_unit(np.random.default_rng(2).random((12, len(space.variables))))
    rows = np.vstack([unseen.clip(surface.low, surface.high), surface.low, surface.high])
    points, size = space.decode(rows), np.abs(surface.observed).max()
    expected = pytest.approx(surface.predict(rows), rel=0, abs=1e-9 * size)
    assert [from_json(saved.equation, point) for point in points] == expected
    assert [saved.from_python(point) for point in points] == expected
    assert [saved.from_sheet(point) for point in points] == expected


def test_the_json_file_holds_the_sheets_formulas(saved):
    sheet = saved.document["spreadsheet"]
    assert sheet["formulas"][TEXT] == saved.cells[f"B{saved.row}"]
    assert all(saved.cells[cell] == text for cell, text in sheet["aside"].items())
    typed = {name: saved.cells[cell] for name, cell in sheet["cells"].items()}
    assert typed == pytest.approx(saved.start)


def test_nothing_is_predicted_outside_the_ranges(saved):
    for variable in saved.equation["variables"]:
        outside = ["b"] if "choices" in variable else [variable["high"] + 0.01]
        outside += [] if "choices" in variable else [variable["low"] - 0.001]
        for value in outside:
            point = saved.start | {variable["name"]: value}
            assert math.isnan(saved.from_sheet(point))
            with pytest.raises(ValueError, match=f"{variable['name']} = .* fitted"):
                saved.from_python(point)


def test_users_text_stays_text(saved):
    assert TEXT in saved.module["__doc__"] and TEXT in saved.module["EQUATIONS"][TEXT].__doc__
    for cell in (f"A{saved.row}", f"C{saved.row}"):
        assert saved.cells[cell] == TEXT and not isinstance(saved.cells[cell], Formula)


def test_the_error_counts_the_fit_and_the_simulation(tmp_path):
    def scattered(x):
        return x[0] + np.random.default_rng(3).normal(0, 0.3, len(x[0]))

    error = Saved(tmp_path, ONE, 400, ["linear"], scattered, {}, errors=0.4).equation["error"]
    assert error == pytest.approx({"fit": 0.3, "simulation": 0.4, "total": 0.5}, abs=0.03)


def test_pontius_is_saved_with_its_certified_coefficients(tmp_path):
    """NIST's Statistical Reference Datasets: a load cell, in units that defeat a naive fit."""
    loads = 150_000.0 * np.tile(np.arange(1, 21), 2)
    deflections = 1e-5 * np.array([
        11019, 21956, 32949, 43899, 54803, 65694, 76562, 87487, 98292, 109146,
        120001, 130822, 141599, 152399, 163194, 173947, 184646, 195392, 206128, 216844,
        11052, 22018, 32939, 43886, 54798, 65739, 76596, 87474, 98300, 109150,
        120004, 130818, 141613, 152408, 163159, 173965, 184696, 195445, 206177, 216829,
    ])  # fmt: skip
    space = Space((Range("x", 150_000, 3_000_000),))
    surface = fit_surface(space, loads[:, None], deflections, 0 * loads, name="y")
    paths = save_equations(tmp_path / "report.html", "pontius", space, {"y": surface}, {"x": 1}, {})
    saved = runpy.run_path(str(paths["python"]))["y"]
    at = [150_000, 1_500_000, 3_000_000]
    coefficients = np.polynomial.Polynomial.fit(at, [saved(x) for x in at], 2).convert().coef
    certified = [0.673565789473684e-3, 0.732059160401003e-6, -0.316081871345029e-14]
    assert surface.form == "quadratic"
    assert coefficients == pytest.approx(certified, rel=1e-9, abs=0)


def test_a_report_without_surfaces_leaves_no_earlier_equations(tmp_path):
    Saved(tmp_path, *CASES["quadratic"])
    assert save_equations(tmp_path / "report.html", "study", ONE, {}, {"T": 1}, {}) == {}
    assert not list(tmp_path.iterdir())


def test_the_test_spreadsheet_negates_before_it_raises():
    assert calculate(Formula("=-A1^2-2^2"), {"A1": 3}) == 5


def test_what_cannot_be_removed_costs_no_run_its_result(tmp_path):
    (tmp_path / "report_equations.py").mkdir()
    (tmp_path / "report_equations.json").write_text("{}")
    assert save_equations(tmp_path / "report.html", "study", ONE, {}, {"T": 1}, {}) == {}
    assert [path.name for path in tmp_path.iterdir()] == ["report_equations.py"]
