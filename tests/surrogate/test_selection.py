"""The choice among forms, against functions that are known."""

import math
import re
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import chi2

from overhaul.errors import StudyError
from overhaul.space import Choice, Range, Space
from overhaul.surrogate.curves import PowerCurve
from overhaul.surrogate.selection import FORMS, fit_surface

pytestmark = pytest.mark.filterwarnings("error")

POLYNOMIALS = ("linear", "quadratic", "cubic")
COUNT = (0, math.inf)


def fit(x, y, errors=0.0, names="xyzw", **options):
    matrix = np.reshape(x, (len(y), -1)).astype(float)
    ranges = tuple(Range(n, c.min(), c.max()) for n, c in zip(names, matrix.T, strict=False))
    errors = np.broadcast_to(errors, len(y))
    return fit_surface(Space(ranges), matrix, y, errors, name="cost", **options)


def read(equation, **values):
    code = equation.replace("^", "**")
    return eval(code, {"__builtins__": {}, "exp": np.exp, "log": np.log}, values)


def across(surface, count=2001):
    return np.linspace(surface.low, surface.high, count)


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def scatter(count, width, low=-1.0, high=1.0):
    return np.random.default_rng(1).uniform(low, high, (count, width))


def verdicts(surface):
    return {candidate.form: candidate.verdict for candidate in surface.candidates}


class TestKnownFunctions:
    def test_a_polynomial_is_recovered_without_its_idle_terms(self):
        x, y, z = (points := scatter(60, 3, -2, 5)).T
        surface = fit(points, 3 + 2 * x - y + 0.5 * x * y + 0.25 * y**2 + 0 * z)
        assert surface.form == "quadratic"
        assert surface.equation == "3 + 2*x - 1*y + 0.5*x*y + 0.25*y^2"
        assert surface.equation_is_exact

    def test_a_product_of_powers_is_linear_on_log_scales(self):
        x, y = (points := scatter(30, 2, 1, 50)).T
        surface = fit(points, math.e**2 * x**1.5 / y**0.5, limits=COUNT)
        assert surface.form == "linear in log x, log y, log response"
        assert surface.equation == "exp(2 + 1.5*log(x) - 0.5*log(y))"

    def test_odds_are_linear_on_logit_scales(self):
        x = np.linspace(0.05, 0.95, 15)
        surface = fit(x, expit(1 + 2 * np.log(x / (1 - x))), limits=(0, 1))
        assert surface.equation == "1/(1 + exp(-(1 + 2*log(x/(1 - x)))))"

    @pytest.mark.parametrize(
        ("x", "equation", "form"),
        [
            (np.linspace(5, 400, 14), "250*x^(-0.7) + 4", "power"),
            (np.linspace(0, 9, 14), "-3*x^1.6 + 2", "power"),
            (np.linspace(0, 200, 14), "30*exp(-0.05*x) + 2*exp(0.004*x)", "double exponential"),
        ],
    )
    def test_curves_are_recovered(self, x, equation, form):
        surface = fit(x, read(equation, x=x))
        assert (surface.form, surface.equation) == (form, equation)

    def test_raw_units_lose_no_accuracy(self):
        # The certified coefficients of NIST's Pontius data.
        b0, b1, b2 = 0.673565789473684e-3, 0.732059160401003e-6, -0.316081871345029e-14
        x = np.tile(np.arange(150_000, 3_000_001, 150_000.0), 2)
        surface = fit(x, b0 + b1 * x + b2 * x**2)
        printed = re.fullmatch(r"(\S+) \+ (\S+)\*x - (\S+)\*x\^2", surface.equation).groups()
        assert [float(text) for text in printed] == pytest.approx([b0, b1, -b2], rel=1e-6, abs=0)

    def test_choices_get_a_level_and_a_slope_each(self):
        space = Space((Range("T", -1, 1), Choice("supplier", ("a", "b", "c"))))
        matrix = np.array(list(product(np.linspace(-1, 1, 7), range(3))))
        age, supplier = matrix.T
        means = 1 + age**2 + 5 * (supplier == 1) + (2 + 3 * age) * (supplier == 2)
        surface = fit_surface(space, matrix, means, np.zeros(21), name="cost")
        assert surface.equation == (
            "1 + 5*(supplier == 'b') + 2*(supplier == 'c') + 1*T^2 + 3*T*(supplier == 'c')"
        )

    def test_a_wavy_function_goes_to_the_process_with_a_closed_form_beside_it(self):
        x = np.linspace(-6, 6, 50)
        surface = fit(x, np.sin(2 * x) + x)
        grid = across(surface)
        assert (surface.form, surface.equation_is_exact) == ("Gaussian process", False)
        assert surface.predict(grid) == pytest.approx((np.sin(2 * grid) + grid)[:, 0], abs=0.01)
        assert read(surface.equation, x=x) == pytest.approx(x, abs=0.6)

    def test_a_flat_minimum_is_found_under_large_but_shared_errors(self):
        x = np.geomspace(30, 160, 15)
        surface = fit(x, 3 + 20 / x + x / 245, errors=0.5, limits=COUNT)
        grid = across(surface)
        assert grid[surface.predict(grid).argmin(), 0] == pytest.approx(70, rel=0.02)


class TestSelection:
    def test_noise_seldom_buys_a_richer_form(self):
        x = np.linspace(-1, 1, 40)
        forms = [fit(x, 3 * x + 0.1 * noise(40, seed)).form for seed in range(6)]
        assert forms.count("linear") >= 5

    def test_dropping_terms_does_not_flatter_the_error(self):
        ratios = []
        for seed in range(5):
            means = noise(40, seed)
            surface = fit(scatter(40, 4), means, forms=["cubic"])
            ratios.append(surface.cv_error / means.std(ddof=1))
        assert np.mean(ratios) > 1

    def test_repeated_points_are_held_out_together(self):
        x, means = np.linspace(-1, 1, 12), noise(12)
        surface = fit(np.tile(x, 3), np.tile(means, 3), forms=["gaussian_process"])
        assert surface.form == "Gaussian process"
        assert surface.cv_error > 0.5 * means.std()

    def test_an_uncertain_point_counts_for_little(self):
        x = np.linspace(-1, 1, 21)
        wild = x == 0
        surface = fit(x, x + x**2 + 10 * wild, errors=np.where(wild, 10, 0.01))
        assert surface.fitted == pytest.approx(x + x**2, abs=1e-3)

    def test_a_failure_stops_no_other_candidate(self, monkeypatch):
        monkeypatch.setattr(PowerCurve, "_learn", lambda *_: 1 / 0)
        surface = fit(np.arange(1, 11), np.arange(1, 11) ** 2)
        assert verdicts(surface)["power"] == "failed: division by zero"
        assert list(verdicts(surface).values()).count("chosen") == 1
        assert surface.form == "quadratic"

    def test_a_form_that_does_not_apply_gives_way_to_a_plane(self):
        points = scatter(12, 2)
        surface = fit(points, points @ [1, 2], forms=["power"])
        assert surface.form == "linear"
        assert verdicts(surface)["power"].startswith("skipped")

    def test_the_same_data_give_the_same_surface(self):
        first, second = (fit(scatter(30, 2), noise(30)) for _ in range(2))
        assert repr(first.candidates) == repr(second.candidates)
        assert np.array_equal(first.held_out, second.held_out)


class TestEquations:
    @pytest.mark.parametrize("form", FORMS[: FORMS.index("gaussian_process")])
    @pytest.mark.parametrize(("low", "high"), [(0.01, 0.9), (-8, 3), (40, 900), (1e7, 1e7 + 2)])
    @pytest.mark.parametrize("limits", [(-math.inf, math.inf), COUNT, (0, 1)])
    def test_the_text_gives_the_predictions(self, form, low, high, limits):
        unit = np.linspace(0, 1, 9)
        means = 0.2 + 0.4 * np.exp(-3 * unit) + 0.3 * unit**2
        surface = fit(low + (high - low) * unit, means, forms=[form], limits=limits)
        grid = across(surface)
        error = np.sqrt(np.mean((surface.fitted - means) ** 2))
        gap = read(surface.equation, x=grid[:, 0]) - surface.predict(grid)
        assert np.abs(gap).max() <= 0.03 * error

    def test_a_probability_next_to_one_keeps_its_terms(self):
        x = np.linspace(-1, 1, 9)
        means = expit(25 + 2 * x + 0.1 * noise(9))
        surface = fit(x, means, forms=["linear"], limits=(0, 1))
        assert 1 - read(surface.equation, x=x) == pytest.approx(1 - surface.fitted, rel=0.01, abs=0)

    def test_terms_stay_centred_where_multiplying_out_would_cancel(self):
        x = np.linspace(9999, 10_001, 9)
        assert fit(x, 5 + 2 * (x - 10_000) ** 2).equation == "5 + 2*(x - 10000)^2"


class TestStatistics:
    x = np.linspace(-2, 3, 20)
    means = 1 + 2 * x + 0.5 * x**2 + 0.3 * noise(20)

    def residual_sum(self, degree, errors):
        return np.polyfit(self.x, self.means, degree, w=1 / errors, full=True)[1][0]

    def test_adjusted_r2_and_held_out_error(self):
        surface = fit(self.x, self.means, forms=["quadratic"])
        residual, total = (self.residual_sum(degree, np.ones(20)) for degree in (2, 0))
        assert surface.adjusted_r2 == pytest.approx(1 - (residual / 17) / (total / 19))
        design = np.vander(self.x, 3)
        leverages = np.diag(design @ np.linalg.pinv(design))
        left_out = (self.means - surface.fitted) / (1 - leverages)
        assert surface.observed - surface.held_out == pytest.approx(left_out)
        assert surface.cv_error == pytest.approx(np.sqrt(np.mean(left_out**2)))

    def test_likelihood_ratios(self):
        errors = np.linspace(0.2, 0.4, 20)
        tests = fit(self.x, self.means, errors, forms=POLYNOMIALS).tests
        assert [test.simpler for test in tests] == ["constant", "linear", "quadratic"]
        assert [test.richer for test in tests] == list(POLYNOMIALS)
        for degree, test in enumerate(tests):
            ratio = self.residual_sum(degree, errors) / self.residual_sum(degree + 1, errors)
            assert test.degrees == 1
            assert test.statistic == pytest.approx(20 * math.log(ratio))
            assert test.p_value == pytest.approx(chi2.sf(test.statistic, 1))


class TestDeclarations:
    @pytest.mark.parametrize("forms", [None, ["cubic"], ["gaussian_process"]])
    @pytest.mark.parametrize("sign", [1, -1])
    def test_a_step_is_fitted_without_turning_back(self, forms, sign):
        x = np.linspace(1, 10, 16)
        surface = fit(x, sign * (x > 7), forms=forms, monotone={"x": sign})
        values = sign * surface.predict(across(surface))
        assert np.diff(values).min() >= -1e-12
        assert values[-1] - values[0] > 0.8
        assert verdicts(surface)["cubic"].startswith("rejected: not")

    def test_data_against_the_declared_direction_give_a_flat_surface(self):
        surface = fit(np.arange(10), np.arange(10), monotone={"x": -1})
        assert surface.predict(across(surface)) == pytest.approx(4.5)

    def test_a_turn_in_a_small_pocket_of_the_box_is_found(self):
        x, y, z = (points := scatter(80, 3)).T
        slope_less_square = (y - 0.3) ** 2 + (z + 0.2) ** 2 - 0.005
        means = x**3 / 3 + x * slope_less_square
        surface = fit(points, means, forms=["cubic"], monotone={"x": 1})
        assert verdicts(surface)["cubic"] == "rejected: not increasing in x"

    def test_other_variables_stay_free(self):
        x, y = (points := scatter(30, 2)).T
        assert fit(points, x + y**2, monotone={"x": 1}).equation == "1*x + 1*y^2"

    @pytest.mark.parametrize("form", FORMS)
    def test_predictions_keep_to_the_limits(self, form):
        x = np.linspace(1, 10, 12)
        surface = fit(x, np.clip((x - 4) / 3, 0, 1), forms=[form], limits=(0, 1))
        values = np.concatenate([surface.predict(across(surface)), surface.held_out])
        assert values.min() >= 0
        assert values.max() <= 1
        assert surface.clipped

    def test_nothing_is_extrapolated(self):
        surface = fit(np.arange(5), np.arange(5))
        assert surface.predict([[4 + 1e-13], [-1e-13]]) == pytest.approx([4, 0])
        for outside in (4.001, -0.001, math.nan):
            with pytest.raises(ValueError, match=r"cost: .* outside the data"):
                surface.predict([[2], [outside]])

    def test_a_choice_that_the_data_lack_is_not_guessed(self):
        space = Space((Choice("supplier", ("a", "b", "c")),))
        surface = fit_surface(space, [[0], [2]], [1, 5], [0, 0], name="cost")
        assert surface.covers(np.array([[0], [1], [2]])).tolist() == [True, False, True]
        assert surface.predict([[0], [2]]) == pytest.approx([1, 5])

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"forms": ["quadrtic"]}, "did you mean 'quadratic'"),
            ({"monotone": {"T": 1}}, "'T' is not a variable"),
            ({"monotone": {"x": 2}}, r"must be \+1 or -1"),
        ],
    )
    def test_bad_declarations_are_named(self, options, message):
        with pytest.raises(StudyError, match=message):
            fit(np.arange(5), np.arange(5), **options)


class TestAwkwardData:
    @pytest.mark.parametrize(
        ("x", "means", "equation"),
        [
            ([3], [7], "7"),
            ([1, 3], [2, 6], "2*x"),
            ([1, 2, 3], [-1, -3, -5], "1 - 2*x"),
            ([1, 2, 3, 4], [1, 0, 1, 4], "4 - 4*x + 1*x^2"),
            ([2, 2, 2], [1, 2, 3], "2"),
            ([1, 2, 3, 4], [0, 0, 0, 0], "0"),
            ([[1, 2, 3], [3, 1, 5]], [1, 2], "1.5"),
        ],
    )
    def test_few_points_give_what_they_support(self, x, means, equation):
        assert fit(x, means).equation == equation

    def test_statistics_without_support_are_missing(self):
        surface = fit([1, 3], [2, 6])
        assert math.isnan(surface.adjusted_r2)
        assert math.isnan(surface.cv_error)
        assert surface.tests == ()

    def test_a_mean_that_is_not_a_number_is_refused(self):
        with pytest.raises(ValueError, match="finite"):
            fit([1, 2, 3], [1, math.nan, 3])

    def test_two_levels_and_a_constant_column(self):
        x, y, z, _ = (points := np.array(list(product((-1, 1), (-1, 1), (0, 2), (5,))))).T
        assert fit(points, 4 + x + 2 * z + 3 * x * y).equation == "4 + 1*x + 2*z + 3*x*y"

    def test_columns_that_move_together(self):
        x = np.linspace(-1, 1, 15)
        assert fit(np.column_stack([x, 2 * x]), 1 + x**2).equation == "1 + 1*x^2"

    def test_fifty_variables(self):
        points = scatter(130, 50)
        names = [f"x{index}" for index in range(50)]
        surface = fit(points, 2 * points[:, 3] + points[:, 40] ** 2, names=names)
        assert verdicts(surface)["quadratic"] == "skipped: too many terms"
        assert surface.equation == "2*x3 + 1*x40^2"

    def test_many_points(self):
        x, y = (points := scatter(20_000, 2)).T
        surface = fit(points, x * y + 0.1 * noise(20_000), noise=0.11)
        assert surface.form == "quadratic" and "neural network" not in verdicts(surface)
        assert surface.cv_error == pytest.approx(0.1, rel=0.03)

    @pytest.mark.parametrize(("count", "form"), [(499, "quadratic"), (500, "neural network")])
    def test_a_network_joins_for_a_large_design(self, count, form):
        def ridge(points):
            return np.tanh(4 * (points[:, 0] - points[:, 1])) + 2 * points[:, 0] ** 2

        points = scatter(count, 2)
        surface = fit(points, ridge(points), forms=["quadratic", "neural_network"])
        assert surface.form.startswith(form)
        unseen = np.random.default_rng(5).uniform(surface.low, surface.high, (2000, 2))
        error = np.sqrt(np.mean((surface.predict(unseen) - ridge(unseen)) ** 2))
        assert error == pytest.approx(surface.cv_error, rel=0.4)


def test_the_surface_module_loads_without_scikit_learn():
    code = "import sys, overhaul.surrogate.surface; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
