import math

import pytest

import overhaul
from validation.inverse_cases import GROUPS


@pytest.mark.parametrize("rows", GROUPS.values(), ids=lambda rows: rows.__name__)
def test_within_four_standard_errors(rows):
    for row in rows():
        tolerance = 4 * math.hypot(row.se, row.truth_se)
        assert abs(row.ours - row.truth) <= tolerance < 0.3 * row.truth, row


def test_a_requirement_at_the_end_of_every_outage_allows_a_shorter_lead_time(tmp_path):
    """Without noise: lives of 100 and one spare, so the second failure waits L - 100 from 200."""
    overrides = [
        "system.components.socket.life=100",
        "system.components.socket.tasks.corrective.time=0",
        "simulation={horizon:299,replications:2}",
        "variables.lead_time.high=190",
        "+measures.worst={least_availability:outages}",
        "cluster=serial",
    ]
    at = {"units": 2, "order_quantity": 5, "required": 0.8}
    limits = [
        overhaul.run(
            "max-lead-time",
            [*overrides, f"objective.subject_to={x}>=required"],
            at=at,
            out=tmp_path,
        ).optimum.point["lead_time"]
        for x in ("availability", "worst")
    ]
    assert limits == pytest.approx([100 + 0.2 * 299, 100 + 50], abs=0.01)


def test_a_scenario_cannot_take_the_name_of_a_charge():
    with pytest.raises(overhaul.StudyError, match="'phm_setup' names a part of the system too"):
        overhaul.check("socket", ["+scenarios.phm_setup={policy:run_to_failure}"])
