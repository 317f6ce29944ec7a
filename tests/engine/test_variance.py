"""Stratified draws and control variates: the same answers, sooner, with errors that hold."""

import numpy as np
import pytest

import overhaul
from benchmarks.intervals import CASES, CONTROLLED, OPTIONS, STRATIFIED, coverage, estimates
from engine.test_vocabulary import drawn_study
from overhaul.dataset.batches import SIZES, covering
from overhaul.dataset.controls import controlled_means
from overhaul.execute.simulator import Piece
from overhaul.model.controls import control_columns
from overhaul.problem.problem import reading
from small_systems import WEARING, evaluation, means, part, rule, study
from study_cases import pump, refusal

BOTH = OPTIONS["Both"]
RATIO = "cost rate of age replacement"


@pytest.mark.parametrize(
    ("case", "option"),
    [*((case, "Both") for case in CASES), (RATIO, "Stratified"), (RATIO, "Control variates")],
)
def test_intervals_hold_the_exact_value_and_errors_are_the_true_spread(case, option):
    source, truth = CASES[case]
    found = estimates(source, OPTIONS[option], 1000, seeds=160)
    errors = np.array([estimate.mean - truth for estimate in found])
    assert coverage(found, truth) >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / 160)
    assert np.sqrt(np.mean([e.se**2 for e in found])) == pytest.approx(errors.std(), rel=0.2)
    assert abs(errors.mean()) < 4 * errors.std() / np.sqrt(160)


@pytest.mark.parametrize(("option", "least"), [(STRATIFIED, 2), (CONTROLLED, 10)])
@pytest.mark.parametrize("case", [RATIO, "paired difference of two ages"])
def test_the_error_falls(case, option, least):
    plain, reduced = (estimates(CASES[case][0], own, 5000, 1)[0] for own in ([], [option]))
    assert reduced.se < plain.se / least


def sums_of(source, overrides, batches, singly=False):
    with reading(source, overrides, None) as problem:
        pieces = (Piece({}, 1, 0, some, singly) for some in batches)
        sums = [problem.simulator.simulate(piece) for piece in pieces]
    return sums[0].counters, np.vstack([some.values for some in sums])


@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, 600), marks=pytest.mark.long)], ids=str
)
def test_in_any_study_a_control_has_mean_zero_and_changes_no_history(seeds):
    scores = []
    for seed in seeds:
        given = drawn_study(seed)
        given["simulation"] |= {"warm_up": 7 * (seed % 2), "horizon": 30}
        try:
            _, plain = sums_of(given, [], [range(covering(1000))], singly=True)
        except overhaul.StudyError:
            continue
        counters, sums = sums_of(given, [CONTROLLED], [range(covering(1000))], singly=True)
        columns = control_columns(counters)
        # Rounding may tip a tie in the odd history.
        is_same = np.isclose(np.delete(sums, columns, axis=1), plain, atol=1e-6).all(axis=1)
        assert is_same.mean() > 0.99, seed
        for luck in (sums[:, column] for column in columns):
            if (luck > 0).sum() >= 100:
                scores.append(luck.mean() / luck.std() * np.sqrt(len(luck)))
                assert abs(scores[-1]) < 4.5, seed
    assert len(scores) > len(seeds) / 2


def test_the_jackknife_is_the_regression_repeated_without_each_batch():
    rng, sizes = np.random.default_rng(1), SIZES[:90]
    luck = rng.normal(size=90) * np.sqrt(sizes)
    sums = np.column_stack([5 * sizes + 2 * luck + rng.normal(size=90) * np.sqrt(sizes), luck])

    def intercept(kept):
        weights = np.sqrt(sizes[kept])
        return np.polyfit(luck[kept] / sizes[kept], sums[kept, 0] / sizes[kept], 1, w=weights)[1]

    exact = [intercept(np.arange(90) != left_out) for left_out in range(-1, 90)]
    # The ridge leaves a hundredth of the luck in.
    assert controlled_means(sums, sizes, [1])[:, 0] == pytest.approx(exact, abs=0.003)
    assert np.ptp(exact) > 0.02


@pytest.mark.parametrize("overrides", [[], BOTH], ids=["plain", "both"])
@pytest.mark.parametrize("source", ["four-components", CASES["paired difference of two ages"][0]])
def test_no_bit_depends_on_how_batches_are_split_into_tasks(source, overrides):
    _, whole = sums_of(source, overrides, [range(110)])
    _, parts = sums_of(source, overrides, [range(batch, batch + 1) for batch in range(110)])
    assert np.array_equal(whole, parts)


def test_a_trace_shows_the_stratified_history_that_is_averaged():
    source = study({"a": part(WEARING)}, horizon=1000)
    _, sums = sums_of(source, [STRATIFIED], [range(covering(300))], singly=True)
    [failure] = overhaul.trace(source, [STRATIFIED], replication=257).events
    assert failure.time == pytest.approx(1000 - sums[257, 1])


def test_a_constant_stays_exact_and_a_small_sample_is_left_as_it_is():
    source = pump()
    assert means(source, CONTROLLED, T=60)["span"] == 1000
    few = "simulation.replications=19"
    assert means(source, CONTROLLED, few, T=60) == pytest.approx(means(source, few, T=60))


@pytest.mark.long
def test_runs_resume_grow_merge_and_are_optimised_again(tmp_path):
    def run(folder, *overrides):
        return overhaul.run(pump(), [*BOTH, *overrides], out=tmp_path / folder)

    run("grown", "simulation.replications=100")
    grown, direct = run("grown"), run("direct")
    assert grown.replications.reused > 0
    assert grown.optimum.point == direct.optimum.point
    assert grown.optimum.measures == direct.optimum.measures
    again = overhaul.optimise(pump(), BOTH, out=tmp_path / "direct")
    assert again.optimum.point["T"] == pytest.approx(direct.optimum.point["T"], rel=0.1)
    # A merge has no study, and finds the controls in the dataset alone.
    merged = overhaul.merge(direct.dataset_path, out=tmp_path / "copy").dataset
    np.testing.assert_allclose(merged.standard_error, direct.dataset.standard_error, rtol=1e-9)


def test_each_option_has_a_dataset_of_its_own_and_the_defaults_change_no_name():
    def physics(*overrides):
        with reading(pump(), overrides, None) as problem:
            return str(problem.physics)

    assert len({physics(*overrides) for overrides in OPTIONS.values()}) == len(OPTIONS)
    spelt_out = "+simulation.draws=independent", "+simulation.control_variates=false"
    assert physics(*spelt_out) == physics()


def test_what_can_give_no_control_is_named():
    parts = {"a": part(WEARING, preventive={}), "b": part(50), "c": part(WEARING, 2)}
    rules = {"warned": rule({"warning": {"distance": 5}}, "preventive")}
    source = study(parts, rules, horizon=100, copulas={"twins": {"of": "c", "gumbel": 2}})
    assert [text for text in evaluation(source, CONTROLLED).warnings if "control" in text] == [
        f"simulation.control_variates leaves out what {reason}"
        for reason in ("has its failures foreseen: a", "is in a copula: c", "has a fixed life: b")
    ]


@pytest.mark.parametrize("option", BOTH)
def test_a_simulator_of_ones_own_is_refused(option):
    assert "a simulator of your own makes its own draws" in refusal("own-simulator", option)
