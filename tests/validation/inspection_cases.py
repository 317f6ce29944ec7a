"""Reference values with hidden failures: Sung (2008) for A2 and dispatch, then Babishin (2017)."""

from validation.case import Case, Value
from validation.exact import IDB

HEADINGS = {
    "time-since-fault": "A2. Time since fault",
    "dispatch": "Time-limited dispatch",
    "dispatch-opportunistic": "Time-limited dispatch with opportunities",
    "k-of-n-inspection": "Inspection model 1: k out of n, periodic",
    "k-of-n-preventive": "Inspection model 2: with preventive replacement",
    "hard-soft": "Inspection model 3: hard and soft components",
    "hard-soft-preventive": "Inspection model 4: with the hard components' costs",
    "k-of-n-schedule": "Inspection model 5: k out of n, by schedule",
    "hard-soft-schedule": "Inspection model 6: hard and soft components, by schedule",
}
REASONS = {
    "formula": "The source's cost formula is ambiguous, and the study file holds our reading. The "
    "source's optimum is T = 351.",
    "rates": "The source omits its rates, mean times and IDB parameters. Ours are illustrative, "
    "tuned to its figures.",
    "own T": "The source's own T differs with its rates: 2439 and 2220 at the limit, and 1053 and "
    "673 at the least cost, for the single-state and IDB models.",
    "high": "Published costs lie about 40 and 24 too high at τ = 1 and 2; the cause is unknown.",
    "m": 'The published tables do not respond to m: every column behaves like "never replace".',
    "fewer": "The published costs imply fewer preventive replacements than the stated rule gives.",
    "parts": "The published total contradicts its own parts, which sum to 3630.67.",
    "unknown": "The cause of the difference is unknown.",
    "omitted": "The published costs evidently omit the price of a system failure and allow one "
    "more minimal repair, as the next row does.",
}
NEVER = 1000
"""As a count of repairs."""
COSTS_II = {"c_L": 10000, "c_i": 10}
# No inspection: a long-time fault shows, and is repaired after a random interval.
_MARKOV_FORM = [
    "system.components.LT.hidden=false",
    "+policy.rules.LT={when:{since_failure:{exponential:{mean:1254.98}}},of:LT,do:clear}",
    "simulation.horizon=1e8",
]
_SOFT_PRICES = [(70, 290, 380), (45, 150, 250), (100, 600, 500), (75, 450, 350), (125, 540, 400)]


def _fault(label, at, *values):
    return Case(
        label, "time-since-fault", at, [Value(*value) for value in values], 400_000, power=0.02
    )


def _dispatch(label, at, *values, study="dispatch"):
    measures = ("cost_rate", "availability", "failures")
    given = [Value(name, *value) for name, value in zip(measures, values, strict=False) if value]
    for value in given:
        value.power = {"availability": 1e-4, "failures": 0.06}.get(value.measure)
    return Case(label, study, at, given, 250_000, power=0.055 if "c_L" in at else 0.02)


def _costed(study, replications):
    def case(label, at, *cost, more=()):
        values = [Value("cost", *cost), *(Value(*value, power=0.06) for value in more)]
        return Case(label, study, at, values, replications, power=0.014)

    return case


_model_1 = _costed("k-of-n-inspection", 30_000)
_model_2 = _costed("k-of-n-preventive", 30_000)
_model_3 = _costed("hard-soft", 8000)
_model_4 = _costed("hard-soft-preventive", 8000)
_model_5 = _costed("k-of-n-schedule", 20_000)
_model_6 = _costed("hard-soft-schedule", 20_000)


def _soft_cost(i):
    """With a fifth of the inspections' price."""
    repair, replacement, downtime = _SOFT_PRICES[i - 1]
    return (
        f"{repair} * soft_{i}.minimal_repair + {replacement} * soft_{i}.corrective + "
        f"{downtime} * soft_{i}.downtime + 10 * inspection.count"
    )


def hard_soft_policy(schedule, counts, ages=(18, 18, 18)):
    return {
        "schedule": schedule,
        **{f"m_{i}": count for i, count in enumerate(counts, 1)},
        **{f"zeta_{i}": age for i, age in enumerate(ages, 1)},
    }


# fmt: off
CASES = [
    _fault("Time since fault 50", {"T": 333.81},
           ("time_since_fault", "50.00", "50"),
           ("cost_until_detection", "329.55", "328.17", "formula")),
    _fault("Conditional time 50", {"T": 98.39}, ("conditional_time_since_fault", "50.00")),
    _fault("Published optimum", {"T": 351},
           ("time_since_fault", "54.98", "55"), ("cost_until_detection", "318.31", "318.28")),
    _fault("Optimum", {"T": 364.82}, ("cost_until_detection", "314.21", "318.28", "formula")),
    _fault("The controller's long-time fault", {"T": 2440.5, "rate": 7e-5},
           ("conditional_time_since_fault", "1255")),
    _fault("The same at the published T", {"T": 2431.1, "rate": 7e-5},
           ("conditional_time_since_fault", "1250", "1255")),

    Case("Markov form at the limit", "dispatch", {"T": 1e9},
         [Value("1e6 * failures / (span - downtime)", "10.000", "10")], 100, _MARKOV_FORM, 0.02),
    _dispatch("Single-state, costs I", {"T": 2439}, ("0.124947", "0.1242", "rates"),
              ("0.9995005", "0.9995"), ("0.024367", "0.0241", "rates")),
    _dispatch("Single-state, costs II", {"T": 1053, **COSTS_II},
              ("0.153932", "0.1517", "rates"), ("0.9995957", "0.99961", "rates")),
    _dispatch("Multi-state, costs I", {"T": 2439, "coexist": 1},
              ("0.126253", "0.1242", "rates"), ("0.9994973", "0.9995")),
    _dispatch("IDB, costs I", {"T": 2220, **IDB},
              ("0.141219", "0.1291", "rates"), ("0.9994906", "0.9995")),
    _dispatch("IDB, costs II", {"T": 673, **IDB, **COSTS_II},
              ("0.158992", "0.1360", "rates"), ("0.9996237", "0.99971", "rates")),
    _dispatch("Single-state, at the limit", {"T": 2447}, (), ("0.9995000", "0.9995", "own T")),
    _dispatch("Multi-state, at the limit", {"T": 2398, "coexist": 1}, (), ("0.9995000",)),
    _dispatch("IDB, at the limit", {"T": 2108, **IDB}, (), ("0.9995000", "0.9995", "own T")),
    _dispatch("Single-state, best for costs II", {"T": 905, **COSTS_II},
              ("0.153718", "0.1517", "own T")),
    _dispatch("Multi-state, best for costs II", {"T": 875, "coexist": 1, **COSTS_II},
              ("0.154515",)),
    _dispatch("IDB, best for costs II", {"T": 708, **IDB, **COSTS_II},
              ("0.158959", "0.1360", "own T")),

    *(_dispatch(label, {"T": 696, "T_om": T_om}, cost, study="dispatch-opportunistic")
      for label, T_om, cost in [
          ("No opportunity", 696, ("0.299550", "0.3210", "rates")),
          ("Published optimum", 274, ("0.297604", "0.3190", "rates")),
          ("Every opportunity", 0, ("0.297345",)),
      ]),

    _model_1("Optimum", {"tau": 2, "m": 5}, "1493.0 ± 0.7", "1508.17", "high",
             more=[("unit.minimal_repair", "8.21"), ("unit.downtime", "7.98"),
                   ("failures", "0.178")]),
    _model_1("Next best", {"tau": 2, "m": 4}, "1496 ± 1"),
    _model_1("Monthly", {"tau": 1, "m": 5}, "1571.0 ± 0.5", "1610.40", "high"),
    _model_1("Half-yearly", {"tau": 6, "m": 5}, "1915.1 ± 1.0", "1911.46"),
    _model_1("Yearly", {"tau": 12, "m": 5}, "2189.8 ± 0.9", "2195.34"),
    _model_1("Always replaced", {"tau": 2, "m": 0}, "2080.0 ± 0.8", "1515.79", "m"),
    _model_1("Published optimum", {"k": 1, "tau": 2, "m": 2}, "1518.9 ± 0.7", "1427.65", "m"),
    _model_1("Optimum", {"k": 1, "tau": 2, "m": 5}, "1415.2 ± 0.5"),
    _model_1("Published optimum", {"k": 5, "tau": 11, "m": 0}, "5733.3 ± 2.6", "6355.33", "m"),
    _model_1("Optimum", {"k": 5, "tau": 12, "m": 0}, "5683.3 ± 2.6"),
    _model_1("Never replaced", {"k": 5, "tau": 12, "m": NEVER}, "6374.56", "6361 to 6407"),

    _model_2("Optimum", {"tau": 2, "m": 5}, "1664.7 ± 0.8", "1658.80",
             more=[("failures", "0.900 ± 0.002", "0.8892")]),
    _model_2("Monthly", {"tau": 1, "m": 5}, "1684.3 ± 0.7", "1676.69"),
    _model_2("Published continuous optimum", {"tau": 1.3335, "m": 5}, "1637.2 ± 0.8", "1622.08"),
    _model_2("As good", {"tau": 1.5, "m": 5}, "1635.8 ± 0.8"),
    _model_2("Two repairs", {"tau": 2, "m": 2}, "1936.9 ± 1.0", "1903.90", "fewer"),
    _model_2("Always replaced", {"tau": 2, "m": 0}, "6052.2 ± 0.5", "4902.86", "fewer"),

    _model_3("Published optimum", {"tau": 11}, "3654.6 ± 1.9", "3732.46", "parts", more=[
        *((_soft_cost(i), f"{independent} ± 2", published) for i, independent, published in [
            (1, "785.4", "780.22"), (2, "335.4", "334.97"), (3, "856.6", "853.78"),
            (4, "244.2", "242.20"), (5, "1433.0", "1419.50"),
        ]),
        ("hard_1.failures + hard_2.failures + hard_3.failures", "38.4"),
    ]),
    *(_model_3(label, {"tau": tau, "m_5": 13}, f"{cost} ± 3.5") for label, tau, cost in [
        ("Optimum", 12, 3641), ("Tied", 9, 3642), ("Published τ", 11, 3651), ("Monthly", 1, 3828),
    ]),

    _model_4("Published optimum", {"tau": 9}, "15319.6 ± 3.6", "14755.14", "unknown"),
    _model_4("No preventive work at month 12", {"tau": 9, "preventive_at_horizon": 0},
             "15095.4 ± 3.7"),
    _model_4("Optimum", {"tau": 12}, "15310 ± 3"),
    _model_4("Tied", {"tau": 10}, "15313 ± 3"),

    *(case for schedule, m, change, published, stated, inferred in [
        ("10110111101", 5, {}, "2943.64", "5492.3 ± 2.7", "2944.3 ± 1.9"),
        ("01101110111", 6, {"c_D": 80}, "3098.46", "5651.9 ± 2.8", "3099.3 ± 1.9"),
        ("10101101100", 11, {"c_SD": 350}, "2775.63", "4668.9 ± 2.1", "2772.1 ± 1.7"),
        ("10110101010", 10, {"c_I": 100}, "3123.17", "6113.5 ± 2.8", "3124.1 ± 1.7"),
        ("01001100110", 7, {"eta": 5}, "1946.68", "3424.4 ± 2.2", "1950.4 ± 1.4"),
      ] for case in (
        _model_5("Published optimum", {"schedule": schedule, "m": m, **change},
                 stated, published, "omitted"),
        _model_5("As evidently computed", {"schedule": schedule, "m": m + 1, **change, "c_SD": 0},
                 inferred, published),
    )),
    _model_5("Optimum", {"schedule": "11111111111", "m": 1}, "4553.2 ± 1.5"),
    _model_5("Next best", {"schedule": "01111111111", "m": 1}, "4570 ± 2"),

    _model_6("Case 1, published optimum",
             hard_soft_policy("00001001010", (7, 1, 6, 8, 13), (14.46, 8.25, 11.83)),
             "3437.2 ± 0.9", "2737.51", "unknown"),
    _model_6("Case 1, best known", hard_soft_policy("00000001000", (NEVER, 1, NEVER, 0, NEVER)),
             "3359.0 ± 0.9"),
    _model_6("Case 2, published optimum",
             hard_soft_policy("00111111111", (9, 1, 3, 0, 10), (16.61, 6.77, 13.98))
             | {"downtime_factor": 1.5}, "3873.3 ± 1.1", "3848.41"),
    _model_6("Case 2, best known",
             hard_soft_policy("01111111111", (NEVER, 1, 3, 0, 2)) | {"downtime_factor": 1.5},
             "3852.3 ± 1.1"),
]
# fmt: on
