"""A parts list gives the components that the study file would, or names the cell at fault."""

import math

import pytest

from overhaul.problem.problem import reading
from study_cases import refusal
from workbooks import save_workbook

PUMP = {
    "count": 2,
    "life": {"weibull": {"scale": 48, "shape": 2.5}},
    "tasks": {"corrective": {"cost": 1200, "time": {"exponential": {"mean": 1.5}}}},
}


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def with_table(text, **system):
        (tmp_path / "parts.csv").write_text(text.replace("|", "\n"), "utf-8")
        return {
            "time_unit": "hour",
            "system": {"components_from": "parts.csv"} | system,
            "simulation": {"horizon": 100},
        }

    return with_table


def components(study, *overrides):
    with reading(study, overrides, {}) as problem:
        return problem.content["system"]["components"]


@pytest.mark.parametrize(
    "text",
    [
        "name,count,scale,shape,corrective_cost,mttr|pump,2,48,2.5,1200,1.5",
        "Parts||Part;Qty;Eta (days);Beta;Repair cost (€);MTTR [min]|pump;2;2;2,5;1 200 €;90",
        "Tag,Units,Distribution,Weibull shape,scale_days,Cost of failure,MTTR|"
        'pump,2,Weibull,2.5,2,"$1,200",1.5',
        "component,count,life,tasks.corrective.cost,mttr|"
        'pump,2,"{weibull: {scale: 48, shape: 2.5}}",1200,1.5',
        "name,count,life.weibull.scale,life.weibull.shape,cm cost,mttr,pm cost|"
        "pump,2,48,2.5,1200,1.5,-",
        "Part,Qty,Law,Weibull η (h),Weibull β,Repair cost,MTTR|,-,,h,-,$,|"
        "pump,2,Weibull 2P,48,2.5,1200,1:30",
        "Pos.;Equipment name;No. installed;Eta;Beta;MTBF;Repair cost EUR;MTTR;Area;Lead time (wk)|"
        "10;pump;2;48;2,5;42,6;1.200,-;1,5;North;6||Prices as of March",
        "name,qty,eta,beta,repair_cost_usd,mttr,PM cost ($/job),Supplier,Unit price|"
        "pump,2,48,2.5,1200,1.5,,Total,300",
    ],
)
def test_ways_to_list_one_part(study, text):
    assert components(study(text)) == {"pump": PUMP}


def test_laws_follow_from_the_cells_that_are_filled(study):
    text = "name,law,MTBF,failure rate (per year),shape,sd|"
    text += "a,,100,,,|b,,,876,,|c,,100,,2,|d,Log-normal,9,,,3"
    assert [part["life"] for part in components(study(text)).values()] == [
        {"exponential": {"mean": 100}},
        {"exponential": {"rate": 0.1}},
        {"weibull": {"scale": pytest.approx(200 / math.sqrt(math.pi)), "shape": 2}},
        {"lognormal": {"mean": 9, "sd": 3}},
    ]


@pytest.mark.parametrize(
    ("title", "per_hour"),
    [
        ("λ (1/h)", 1),
        ("Failure rate (failures/day)", 1 / 24),
        ("Failure rate (FIT)", 1e-9),
        ("failure_rate_fpmh", 1e-6),
        ("Failures per million hours", 1e-6),
        ("Failure rate (per 10^6 h)", 1e-6),
        ("Failure rate (failures/1E6 hrs)", 1e-6),
        ("λ [×10⁻⁶/h]", 1e-6),
        ("Failure rate per 1000 hours", 1e-3),
        ("Failure rate (%/yr)", 0.01 / 8760),
        ("Failure rate % per 1000 h", 1e-5),
    ],
)
def test_rates_as_handbooks_give_them(study, title, per_hour):
    life = components(study(f"name,{title}|a,5"))["a"]["life"]
    assert life == {"exponential": {"rate": pytest.approx(5 * per_hour, rel=1e-12)}}


def test_a_life_that_is_given_twice_over(study):
    text = "name,law,eta,beta,MTBF,failure rate|a,,,,3,0.333|b,exponential,8,1,,"
    assert [part["life"] for part in components(study(text)).values()] == [
        {"exponential": {"mean": 3}},
        {"exponential": {"mean": 8}},
    ]


def test_what_is_changed_or_kept_in_thousands_is_said(study):
    with reading(study("tag,mtbf,repair cost (k€)|P.1,5,2"), [], {}) as problem:
        assert list(problem.content["system"]["components"]) == ["P_1"]
        assert "prices stay in k€" in problem.warnings[0]
        assert "as in 'P_1'" in problem.warnings[1]


def test_cells_take_durations_and_parameters(study):
    listed = study("name;mtbf;repair time;repair cost;hidden|a;1,5 days;1 h 30 min;2 * price;No")
    a = {"life": {"exponential": {"mean": 36}}, "tasks": {"corrective": {"time": 1.5}}}
    typed = listed | {"system": {"components": {"a": a}}}
    with reading(listed, ["+parameters.price=4"], {}) as one, reading(typed, [], {}) as other:
        assert one.physics == other.physics
        assert one.warnings == []


def test_the_study_and_its_overrides_amend_the_rows(study, tmp_path):
    rows = [["name", "mtbf", "Notes"], ["a", 5, "old"], ["b", 6], ["c", 7]]
    save_workbook(tmp_path / "parts.xlsx", Old=rows[:2], New=rows)
    overrides = ["system.components.a.count=3", "system.components_from=parts.xlsx"]
    overrides += ["system.components_from={sheet: New, common: {starting_age: 1}}"]
    given = study("", components={"b": {"life": 9}, "c": None, "d": {"life": 2}})
    with reading(given, overrides, {}) as problem:
        assert problem.content["system"] == {
            "components": {
                "a": {"starting_age": 1, "life": {"exponential": {"mean": 5}}, "count": 3},
                "b": {"starting_age": 1, "life": 9},
                "d": {"life": 2},
            }
        }
        assert problem.warnings[0] == "parts.xlsx: these columns are not used: 'Notes'"
        assert "stay failed until a rule reaches them: a, b" in problem.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,eta,beta|a,1,2|b,-1,2", "line 3, column eta: must be above 0"),
        ("name,mtbf,repair cost|a,1,prize", "line 2, column repair cost: 'prize' is unknown"),
        ("name,mtbf,repair cost|a,1,2 days", "line 2, column repair cost: must be a price"),
        ("name,eta,beta|a,1,", "line 2: life.weibull.shape: is missing"),
        ("name,mtbf|a,", "line 2: life: is missing"),
        ("name,mtbf|a,1|a,2", "line 3, column name: 'a' is on line 2 too"),
        ("name,mtbf|P`1,1", "line 2, column name: 'P`1' cannot be a name"),
        ("name,failure rate (0.5%/yr)|a,1", "'0.5%/yr' is neither a unit of time"),
        ("name,failure rate (x 25 per year)|a,1", "is neither a unit of time"),
        ("name,mtbf hours (thousands)|a,1", "'thousands' is neither a unit of time"),
        ("name,mtbf,cm cost (k€),pm cost|a,1,2,3", "pm cost: does not say whether it is in k€"),
        ("name,mtbf,repiar cost|a,1,2", 'system.components_from.ignore: "repiar cost"'),
        ("name,mtbf,Reparaturkosten|a,1,2", "'Reparaturkosten' is an unknown column"),
        ("name,mtbf,hiden|a,1,yes", "did you mean 'hidden'"),
        ("name,mtbf,Unit price|a,1,2", "'Unit price' is an unknown column"),
        ("name,qty,mtbf,Units|a,1,2,days", "'Units' holds units of time"),
        ("name,mtbf,cm cost,Currency|a,1,2,EUR|b,1,2,USD", "'Currency' is an unknown column"),
        ("name,mtbf,cm cost (USD),pm_cost_cad|a,1,2,3", "is in CAD, and other prices in USD"),
        ("name,eta,beta,mtbf|a,100,2,100", "mtbf: gives a mean life of 100, and 'eta' one of 88.6"),
        ("name,mtbf,mttf|a,1,2", "as with system.components_from.columns.mean: mtbf"),
        ("name,life|a,5000", "column life: could be a mean or a fixed life"),
        ("name,mean,sd|a,5,1", "line 2: mean and sd imply no one law"),
        ("name,law,beta,eta|a,gamma,2,5", "is Weibull's, but the law is gamma"),
        ("name,mtbf (km)|a,5", "'km' is neither a unit of time nor the study's time_unit"),
        ("name,mtbf,pm cost,cm cost|a,1,$5,€6", "is in €, and other prices in $"),
        ("name,mtbf,mttr,repair time|a,1,2,3", "gives tasks.corrective.time, as another column"),
    ],
)
def test_the_cell_at_fault_is_named(study, text, message):
    said = refusal(study(text))
    assert said.startswith("parts.csv: ")
    assert message in said


def test_a_fault_of_the_study_is_not_blamed_on_the_table(study):
    said = refusal(study("name,mtbf|a,1"), "system.components.a.life.exponential.mean=-1")
    assert said.startswith("system.components.a.life.exponential.mean: must be")
