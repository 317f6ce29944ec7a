import pytest

import overhaul
from overhaul import StudyError

PHASES = "system.mission.phases"


@pytest.mark.parametrize(
    ("study", "override", "message"),
    [
        ("four-phase", f"{PHASES}=[]", "phases: is empty; a mission needs at least one phase"),
        (
            "four-phase",
            f"{PHASES}.1.length=0",
            "phases.1.length: must be above 0 and finite, got 0",
        ),
        ("four-phase", f"{PHASES}.2.structure=E", "phases.2.structure: 'E' is not a component"),
        (
            "four-phase",
            f"{PHASES}.0.ageing={{a:2}}",
            "ageing: 'a' is not a component; did you mean",
        ),
        ("four-phase", f"{PHASES}.1.name=1", "'1' names an earlier phase too"),
        ("four-phase", "parameters.alpha_A=1.5", "must be a whole number, 1 or more, or inf"),
        ("four-phase", "system.mission.per_cycle=inf", "needs a system.mission whose per_cycle"),
        ("four-phase", "system.structure=A", "system.structure: is never in force"),
        ("aircraft-predictive", "system.mission.recovery.time=5", "a recovery period needs"),
        ("aircraft-predictive", "+measures.x={recovery_success:5}", "per_cycle is not inf"),
        ("four-phase", "simulation.warm_up=5", "warm_up: has no meaning with a horizon of cycles"),
        ("four-phase", "simulation.horizon={cycles:0}", "simulation.horizon.cycles: must be"),
        ("four-phase", "simulation.horizon=100", "mps needs simulation.horizon: {cycles: ...}"),
        (
            "four-phase",
            "simulation.horizon={cycle:3}",
            "'cycle' is unknown; did you mean 'cycles'?",
        ),
        ("four-phase", "+measures.x={reliability:300}", "the time 300 lies beyond the horizon"),
        ("four-phase", "+measures.x={residual_life:1}", "needs whole lives"),
        ("four-phase", "+measures.x={mfop:0.9,of:R}", "'R' is not a reliability curve"),
        ("four-phase", "+measures.x={reliability:{every:1e-9,until:9}}", "limit of 5,000 points"),
        ("four-phase", "+measures.failures=mpr", "'failures' is a measure already"),
        ("four-phase", "+outputs.x=R[13]", "'R[13]' is not a measure"),
        ("four-phase", "measures.MPS={mps:5}", "must cover every cycle of the horizon"),
        ("mfop-downtime", "measures.MPS=mps", "the horizon varies, so give the most cycles"),
        ("mfop-downtime", "simulation.horizon.cycles=4", "shorter than the policy's period"),
        ("mfop-control", "~measures.area", "the control loop ranks parts by cause"),
        ("mfop-control", "objective.subject_to=[]", "needs a goal on an mps measure"),
        ("mfop-control", "optimiser.start={alpha_A:99}", "lies outside the variable's bounds"),
        ("aircraft-predictive", "parameters.theta=0.9", "gumbel: must be 1 or more, got 0.9"),
        ("aircraft-predictive", "parameters.warning_precision=0.5", "must be 1 or more"),
        (
            "aircraft-predictive",
            "system.components.gear.hazard_factor=2",
            "with a hazard_factor it is not",
        ),
        ("aircraft-predictive", "system.components.gear.starting_age=5", "which starts all new"),
        (
            "aircraft-predictive",
            "scenarios.unrepaired.measures.taxi={phase_reliability:taxy}",
            "did you mean 'taxi'?",
        ),
        (
            "four-components",
            "system.components.B.starting_age=20",
            "its life cannot reach this age",
        ),
        (
            "four-components",
            "system.components.C.starting_age=900",
            "its life cannot reach this age",
        ),
        (
            "four-components",
            "simulation.horizon={cycles:3}",
            "a number of cycles needs a system.mission",
        ),
        ("pump-station", "policy=synchronised", "'recovery' needs a system.mission"),
        ("pump-station", "optimiser=control_loop", "the control loop needs a mission"),
    ],
)
def test_bad_input_is_named(study, override, message):
    with pytest.raises(StudyError) as refusal:
        overhaul.check(study, [override])
    assert message in str(refusal.value)


def test_missions_that_can_never_go_on_are_an_error():
    overrides = ["system.suspend=true", "simulation.end_at_failure=false", "cluster=serial"]
    with pytest.raises(StudyError, match="the system stays down, and its clock stopped"):
        overhaul.evaluate("four-phase", overrides)
