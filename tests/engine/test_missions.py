import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

from small_systems import (
    evaluation,
    exponential,
    history,
    means,
    measures,
    part,
    rule,
    study,
    times_of,
    weibull,
)
from support import assert_agrees

NEVER = 1e9


def phases(*rows):
    return [dict(zip(("length", "structure", "ageing"), row, strict=False)) for row in rows]


def asking(source, **wanted):
    return source | {"measures": wanted}


def curve(result, name):
    return [value.mean for value in result.curves[name].values()]


def test_a_harmless_failure_brings_the_system_down_at_the_entry_of_a_phase():
    mission = {"phases": phases((2, "A"), (3, "A and B")), "per_cycle": 2}
    source = study({"A": part(NEVER), "B": part(1)}, horizon={"cycles": 1}, mission=mission)
    source = asking(
        source, Q={"phase_unreliability": 2}, R={"reliability": [2, 2.001]}, G="cause_area"
    )
    result = evaluation(source)
    assert (curve(result, "Q"), curve(result, "R")) == ([0, 1], [1, 0])
    found = means(source)
    assert (found["failures"], found["downtime"], found["span"]) == (2, 6, 10)
    assert (found["A.G"], found["B.G"]) == (0, 8)


def test_a_failure_at_the_very_end_of_a_phase_belongs_to_that_phase():
    mission = {"phases": phases((0.1, "A"), (0.2, "A and B"), (1, "A"))}
    source = study({"A": part(NEVER), "B": part(0.3)}, horizon={"cycles": 1}, mission=mission)
    assert curve(evaluation(asking(source, Q={"phase_unreliability": 2})), "Q") == [0, 1]


def test_a_renewal_at_the_end_of_a_cycle_comes_before_the_next_entry():
    mission = {"phases": phases((1, "A and B"), (3, "A"))}
    parts = {"A": part(NEVER), "B": part(2, preventive={})}
    each = study(
        parts, {"renew": rule("recovery", "preventive")}, horizon={"cycles": 4}, mission=mission
    )
    assert means(each)["failures"] == 0
    second = asking(each, MFOPS="mfops")
    assert curve(evaluation(second, "policy.rules.renew.when={recovery:2}"), "MFOPS") == [1, 0]


def test_planned_work_that_blocks_a_phase_is_downtime_and_no_failure():
    mission = {"phases": phases((2, "A"), (3, "A and B"))}
    parts = {"A": part(NEVER), "B": part(NEVER, preventive={"time": 2})}
    found = means(
        study(parts, {"early": rule({"times": [1]}, "preventive")}, horizon=5, mission=mission)
    )
    assert (found["failures"], found["downtime"]) == (0, 1)


@pytest.mark.parametrize(
    ("rows", "mfops"), [(((4, "A"), (3, "B")), [0]), (((1, "B"), (3, "A")), [1, 0])]
)
def test_planned_work_under_way_does_not_hide_a_failure_at_entry(rows, mfops):
    parts = {"A": part(NEVER, preventive={"time": 2}), "B": part(2)}
    rules = {"late": rule({"times": [3]}, "preventive")}
    source = study(parts, rules, horizon={"cycles": len(mfops)}, mission={"phases": phases(*rows)})
    assert curve(evaluation(asking(source, MFOPS="mfops")), "MFOPS") == mfops


def test_a_failure_repaired_in_the_recovery_does_not_hide_one_at_the_next_entry():
    parts = {"A": part(3, corrective={"time": 2}), "B": part(2)}
    mission = {"phases": phases((1, "B"), (3, "A"))}
    assert means(study(parts, horizon=5.5, mission=mission))["failures"] == 2


@pytest.mark.parametrize(
    ("recovery", "each"),
    [({}, 3), ({"work": "in_turn"}, 5), ({"time": 4}, 4), ({"time": 4, "work": "in_turn"}, 5)],
)
def test_a_recovery_lasts_until_its_work_is_done_and_nothing_ages_in_it(recovery, each):
    parts = {
        "A": part(NEVER, preventive={"time": 2}),
        "B": part(NEVER, preventive={"time": 3}),
        "C": part(30.5),
    }
    mission = {"length": 5, "per_cycle": 2, "recovery": recovery}
    source = study(
        parts, {"all": rule("recovery", "preventive")}, horizon={"cycles": 3}, mission=mission
    )
    found = means(source)
    assert (found["downtime"], found["operating_time"], found["cycles"]) == (3 * each, 30, 3)
    assert (found["workload"], found["C.failures"]) == (5, 0)
    assert found["achieved_downtime"] == pytest.approx(each / (10 + each))


def test_the_operating_clock_stops_while_the_calendar_runs():
    parts = {"A": part(4, corrective={"time": 1}), "B": part(NEVER, a={}, b={})}
    rules = {"hours": rule({"operating_time": 10}, "a"), "days": rule({"every": 10}, "b")}
    events = history(study(parts, rules, horizon=24.5, suspend=True))
    assert times_of(events, "started", task="b") == [10, 20]
    assert times_of(events, "started", task="a") == [12, 24]


def test_a_job_that_restarts_missions_makes_each_failure_a_renewal_cycle():
    mission = {"phases": phases((2, "A"), (3, "A and B")), "per_cycle": "inf"}
    jobs = {"rebuild": {"time": 7, "cost": 90, "restarts_missions": True}}
    rules = {"breakdown": rule("system_failure", "rebuild", to="all")}
    source = study(
        {"A": part(NEVER), "B": part(6)}, rules, horizon="cycle", mission=mission, jobs=jobs
    )
    found = means(source)
    assert (found["span"], found["operating_time"], found["cost"]) == (14, 7, 90)
    assert times_of(history(source, "simulation.horizon=30"), "started", "A") == [7, 21]


def test_a_renewal_cycle_waits_for_every_multiplier_to_come_round():
    parts = {name: part(NEVER, preventive={}) for name in "AB"}
    rules = {name: rule({"recovery": n}, "preventive", of=name) for name, n in (("A", 2), ("B", 3))}
    assert means(study(parts, rules, horizon="cycle", mission={"length": 1.5}))["span"] == 9


def test_exposure_carries_over_between_phases_and_missions():
    mission = {"phases": phases((1, "A", {"A": 4}), (2, "A", {"A": 0.5}))}
    source = study(
        {"A": part(weibull(20, 2))}, horizon={"cycles": 4}, replications=40_000, mission=mission
    )
    found = evaluation(asking(source, R={"reliability": [3.5, 8, 12]})).curves["R"]
    for time, exposure in ((3.5, 7), (8, 14.5), (12, 20)):
        assert_agrees(found[time], math.exp(-((exposure / 20) ** 2)), power=0.04)


def test_a_starting_age_conditions_the_first_life_and_counts_towards_an_age_limit():
    aged = {"A": part(weibull(100, 3), preventive={}) | {"starting_age": 80}}
    source = asking(study(aged, horizon="failure", replications=40_000), life={"residual_life": 0})
    law = stats.weibull_min(3, scale=100)
    assert_agrees(
        measures(source)["life"], integrate.quad(law.sf, 80, 500)[0] / law.sf(80), power=0.02
    )
    aged["A"]["life"] = 1000
    events = history(study(aged, {"limit": rule({"age": 100}, "preventive")}, horizon=150))
    assert times_of(events, "started") == [20, 120]


@pytest.mark.parametrize("theta", [1, 2.5, 60])
def test_the_copula_joins_survival_functions_and_keeps_each_law(theta):
    parts = {"A": part(weibull(10, 2)), "B": part(exponential(15), count=2)}
    copulas = {"group": {"of": ["A", "B"], "gumbel": theta}}
    found = measures(study(parts, horizon=6, replications=60_000, copulas=copulas))
    hazards = [0.36, 0.4, 0.4]
    assert_agrees(
        found["reliability"], math.exp(-(sum(h**theta for h in hazards) ** (1 / theta))), power=0.03
    )
    assert_agrees(found["A.failures"], -math.expm1(-0.36), power=0.03)


def test_a_member_of_a_copula_that_is_renewed_alone_keeps_its_law():
    parts = {"A": part(exponential(2), count=3, corrective={})}
    source = study(parts, horizon=100, replications=2000, copulas={"g": {"of": "A", "gumbel": 4}})
    assert_agrees(measures(source)["A.failures"], 150, power=0.01)


def test_causes_are_credited_without_a_mission():
    """B and C in parallel, in series with A: the last of the pair and its twin both count."""
    parts = {"A": part(exponential(4)), "B": part(exponential(2)), "C": part(exponential(2))}
    source = study(parts, horizon=5, replications=60_000, structure="A and (B or C)")
    found = measures(asking(source, G="cause_share", area="cause_area", FCM="cause_metric"))
    densities = {
        "A": lambda t: math.exp(-t / 4) / 4 * (1 - math.expm1(-t / 2) ** 2),
        "B": lambda t: math.exp(-t / 4) * math.exp(-t / 2) * -math.expm1(-t / 2),
    }
    for name, density in densities.items():
        for measure, power, over in (("G", 0, 1), ("area", 1, 1), ("FCM", 3, 6)):
            truth = (
                integrate.quad(lambda t, f=density, n=power: f(t) * (5 - t) ** n, 0, 5)[0] / over
            )
            assert_agrees(found[f"{name}.{measure}"], truth, power=0.04)
    assert found["B.G"] == found["C.G"]


def test_a_warning_comes_at_its_share_of_the_life_and_may_be_missed():
    """The pair lasts 30, so a warning of precision 3 comes at 30 * 3/4 on average."""
    jobs = {"early": {}, "late": {}}
    rules = {
        "warned": rule({"system_warning": {"precision": 3, "missed": 0.2}}, "early"),
        "broken": rule("system_failure", "late", to="all"),
    }
    parts = {"A": part(10), "B": part(30)}
    source = study(
        parts, rules, horizon="cycle", replications=20_000, structure="A or B", jobs=jobs
    )
    found = measures(source)
    assert_agrees(found["late.count"], 0.2, power=0.07)
    assert_agrees(found["span"], 0.2 * 30 + 0.8 * 22.5, power=0.01)


def test_a_warning_foresees_the_phase_and_the_rates_of_ageing():
    """B wears out at 4.5, in its second fast phase, and is next needed at 6."""
    mission = {"phases": phases((1, "A and B", {"B": 0}), (2, "A", {"B": 4})), "per_cycle": "inf"}
    rules = {"warned": rule({"system_warning": {"precision": 1e12}}, "renew")}
    jobs = {"renew": {"restarts_missions": True}}
    source = study({"A": part(NEVER), "B": part(10)}, rules, horizon=13, mission=mission, jobs=jobs)
    assert times_of(history(source), "warning") == pytest.approx([6, 12])


def test_the_distribution_of_a_cycles_workload():
    parts = {"A": part(exponential(5), corrective={"time": 2})}
    source = study(
        parts, horizon={"cycles": 5}, replications=4000, suspend=True, mission={"length": 10}
    )
    found = evaluation(asking(source, MRPS={"recovery_success": [0, 2, 7]})).curves["MRPS"]
    for work, failures in ((0, 0), (2, 1), (7, 3)):
        assert_agrees(found[work], stats.poisson.cdf(failures, 2), power=0.08)


STRUCTURES = ["A", "B", "A and B", "A or C", "B and (A or C)", "atleast(2, A, B, C)"]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(0.1, 3), st.sampled_from(STRUCTURES)), min_size=1, max_size=4),
    st.integers(1, 4),
    st.booleans(),
)
def test_passing_over_quiet_phases_changes_nothing(rows, per_cycle, suspend):
    """A stated rate of ageing, even of 1, makes the engine enter every phase."""
    tasks = {"corrective": {"time": exponential(1)}, "preventive": {"time": 0.3}}
    parts = {name: part(weibull(6, 2), **tasks) for name in "ABC"}
    rules = {"some": rule({"recovery": 2}, "preventive", of=["A", "B"])}
    found = []
    for ageing in ({}, {"A": 1}):
        mission = {"phases": phases(*((*row, ageing) for row in rows)), "per_cycle": per_cycle}
        source = study(
            parts, rules, horizon={"cycles": 5}, replications=30, suspend=suspend, mission=mission
        )
        result = evaluation(asking(source, Q={"phase_unreliability": 5}, G="cause_area"))
        found.append([*(value.mean for value in result.measures.values()), *curve(result, "Q")])
    assert found[0] == pytest.approx(found[1], rel=1e-9, abs=1e-9)


def test_a_hidden_backup_inspected_between_missions_against_a_markov_chain():
    """The backup is needed in phase 2 once the main has failed; nothing is mended in flight.

    After each mission the main is renewed, and an inspection finds a failed backup 7 times in 10.
    """
    rate_main, rate_backup, detection = 0.05, 0.12, 0.7
    parts = {
        "main": part(exponential(1 / rate_main), preventive={}),
        "backup": part(
            exponential(1 / rate_backup), corrective={}, look={"effect": {"inspect": detection}}
        )
        | {"hidden": True},
        "frame": part(NEVER),
    }
    mission = {"phases": phases((1, "frame"), (2, "main or backup"), (0.5, "main"))}
    rules = {"check": rule("recovery", "look"), "renew": rule("recovery", "preventive")}
    source = study(parts, rules, horizon={"cycles": 4}, replications=200_000, mission=mission)
    result = evaluation(asking(source, R="cycle_reliability", Q={"phase_unreliability": 12}))

    # States: both work, main failed, backup failed, both failed.
    rates = np.zeros((4, 4))
    rates[[0, 2], [1, 3]], rates[[0, 1], [2, 3]] = rate_main, rate_backup
    rates -= np.diag(rates.sum(axis=1))
    state, flown = np.array([1.0, 0, 0, 0]), 0
    for cycle in range(1, 5):
        for length, survives in ((1, [1, 1, 1, 1]), (2, [1, 1, 1, 0]), (0.5, [1, 0, 1, 0])):
            entering, state, flown = (
                state.sum(),
                state @ linalg.expm(rates * length) * survives,
                flown + 1,
            )
            if 0 in survives:
                assert_agrees(result.curves["Q"][flown], 1 - state.sum() / entering, power=0.08)
        assert_agrees(result.curves["R"][cycle], state.sum(), power=0.01)
        state = np.array([state[0] + detection * state[2], 0, (1 - detection) * state[2], 0])


def test_a_warning_that_falls_due_during_an_inspection_is_made_afresh():
    look = {"effect": "inspect", "time": 1}
    parts = {"A": part(weibull(10, 2), corrective={}, preventive={}, look=look) | {"hidden": True}}
    rules = {
        "check": rule({"every": 3}, "look"),
        "warned": rule({"system_warning": {"precision": 2}}, "preventive"),
    }
    found = means(study(parts, rules, horizon=300, replications=20))
    assert found["A.failures"] == 0 < found["A.preventive"]
