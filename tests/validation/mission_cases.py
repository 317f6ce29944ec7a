"""The reference values of phased missions.

Published values are those of Bellocchio (2018) and, for the aircraft, Srivastava and Rani (2024).
"""

from validation.case import Case, Value

HEADINGS = {
    "mfop-engine": "MFOP: one part, and the engine",
    "four-phase": "MFOP: the four-phase system",
    "helicopter": "MFOP: the helicopter's recovery workload",
    "mfop-downtime": "MFOP: downtime under synchronised replacement",
    "mfop-sensitivity": "MFOP: points of the sensitivity study",
    "mfop-control": "MFOP: policies of the control loop",
    "aircraft-predictive": "The aircraft under predictive maintenance",
}
REASONS = {
    "shares": "The published shares sum to 0.973, yet failure is all but certain; its areas are "
    "off by as much, and the stated formula does not give its metrics.",
    "known repairs": "The published mean covers only the 82% of failures with a known repair time.",
    "added": "The source adds the three parts' separate downtimes.",
    "own R": "The source's own reliabilities give 0.8251.",
    "unexplained": "The cause is unknown.",
    "grid": "The source works out the renewal function on a grid of step 0.1, which biases it low.",
    "aircraft": "The source's tables contradict its own model: its best interval breaks its "
    "reliability limit, and its residual life exceeds that of a part that every phase needs. The "
    "study file holds one consistent reading.",
}


# fmt: off
def _each(measures, independent, published="", reason=""):
    """`measures` is a list, or a curve's name and places."""
    if isinstance(measures, tuple):
        measures = [f"{measures[0]}[{place}]" for place in measures[1]]
    printed = published.split() or [""] * len(measures)
    rows = zip(measures, independent.split(), printed, strict=True)
    return [Value(*row, reason) for row in rows]


def _causes(name, *values):
    return _each([f"{part}.{name}" for part in "ABCD"], *values)


def _one_part(law, time):
    gone = [f"~system.components.{name}" for name in "bcdefghijk"]
    life = [f"system.components.a.life={law}", "system.structure=a"]
    return [*gone, *life, f"parameters.t_mf={time}", "~parameters.needed"]


def _policy(t_mf, *alphas, **more):
    return {"t_mf": t_mf, **{f"alpha_{n}": alpha for n, alpha in enumerate(alphas, 1)}, **more}


def _alone(part, *more):
    others = [n for n in (1, 2, 3) if n != part]
    gone = [(f"~system.components.part_{n}", f"~policy.rules.renew_{n}") for n in others]
    return [*(override for pair in gone for override in pair), *more]


def _times(failed, planned):
    return {
        f"T_{k}{n}": x for k, row in (("f", failed), ("p", planned)) for n, x in enumerate(row, 1)
    }


def _alphas(*alphas, **more):
    return {f"alpha_{p}": alpha for p, alpha in zip("ABCD", alphas, strict=True)} | {
        "missions": 32,
        **more,
    }


def _downtime(*values):
    return Value("achieved_downtime", *values)


_ENGINE = (1, 2, 4, 6, 10)
_SERIES = [
    *(f"~system.mission.phases.{n}.structure" for n in range(4)),
    "system.components.C.life={weibull:{scale:55,shape:9}}",
    "policy=run_to_failure",
    "simulation.horizon.cycles=3",
]
_NORMAL = "system.components.part_1.life={normal:{mean:5,sd:1}}"
_EXPOSURE = [
    f"system.mission.phases.{n}.ageing={{engine:950/{engine},gear:925/{gear}}}"
    for n, (engine, gear) in enumerate([(1900, 925), (240, 460), (950, 3700), (700, 230)])
]
_AIRCRAFT = [
    # theta; at N = 21: mean life, R, take-off, cruise, MRL, cost, warned, length, cost unwarned
    (1, "265.941 .942842 .940839 .992789 216.615 179.974 .130791 59.2796", "203.738", 5, "673.900 251.960", "679.477"),
    (1.182, "292.133 .951470 .949843 .989667 241.972 176.850 .115195 59.7557", "196.817", 5, "672.862 278.089", "677.578"),
    (2.182, "365.560 .967212 .966265 .985955 313.580 171.142 .084374 60.6726", "184.308", 7, "481.744 346.104", "486.290"),
    (3.182, "395.202 .971393 .970630 .985547 342.647 169.617 .075533 60.9295", "181.011", 7, "481.080 375.669", "485.050"),
    (None, "342.930 .963443 .962256 .982501 291.416 172.554 .092443 60.4317", "187.317", 6, "561.056 326.132", "565.328"),
]
_AT_21 = [
    *("unmaintained.span", "unmaintained.R", "unrepaired.take_off", "unrepaired.cruise"),
    *("MRL", "cost_rate", "predictive_renewal.count", "span"),
]
_COST_ALONE = ["~scenarios", "~outputs", "~objective"]


def _aircraft(theta, at_21, unwarned, best, at_best, unwarned_at_best):
    at, overrides = ({"theta": theta}, []) if theta else ({}, _EXPOSURE)
    replications = 40_000 if theta else 10_000
    published = ("7091.89 123841", "aircraft") if theta == 1 else ()
    label, study = "" if theta else ", cumulative exposure", "aircraft-predictive"
    yield Case(
        f"21 flights{label}",
        study,
        {"N": 21, **at},
        _each(_AT_21, at_21),
        replications,
        overrides,
        0.15,
    )
    yield Case(
        f"Best under the limit{label}",
        study,
        {"N": best, **at},
        _each(["cost_rate", "MRL"], at_best, *published),
        replications,
        overrides,
        0.03,
    )
    for flights, cost in ((21, unwarned), (best, unwarned_at_best)):
        yield Case(
            f"No warnings{label}",
            study,
            {"N": flights, "missed_warnings": 1, **at},
            _each(["cost_rate"], cost),
            replications,
            [*overrides, *_COST_ALONE],
            0.04,
        )


CASES = [
    *(Case("One part", "mfop-engine", {}, [Value("R[1]", exact, published)], 100_000, _one_part(law, time), 0.06)
      for law, time, exact, published in [
          ("{exponential:{rate:0.1}}", 25, "0.082085", "0.082085"),
          ("{weibull:{scale:20,shape:2.5}}", 25, "0.174309", "0.17431"),
          ("{normal:{mean:10,sd:1.7}}", 12.5, "0.070701", "0.070701"),
      ]),
    Case("In series", "mfop-engine", {},
         [*_each(("R", _ENGINE), "0.994023 0.963648 0.777916 0.445382 0.023740"),
          *_each(("MFOPS", _ENGINE[1:]), "0.969443 0.870168 0.716695 0.357697")], 200_000, power=0.07),
    Case("In parallel", "mfop-engine", {"needed": 1, "t_mf": 3500},
         [*_each(("R", (4, 6, 8, 10)), "0.988679 0.750107 0.269357 0.029581"),
          *_each(("MFOPS", (4, 6, 8, 10)), "0.988960 0.816194 0.531175 0.277864")], 200_000, power=0.07),

    Case("Repairable", "four-phase", {},
         [*_each(("Q", range(1, 13)),
                 "0.0022510 0.0385042 0.0510707 0.0019358 0.0345169 0.0544745 "
                 "0.0520959 0.0032729 0.0327133 0.0549272 0.0530244 0.0045089"),
          *_each(("MFOPS", (1, 2, 3)), "0.675330 0.666856 0.660590", "0.67533 0.66686 0.66059"),
          *_each(("R", (3, 12)), "0.297496 0.007833", "0.2975 0.0078329"),
          *_causes("share", "0.21210 0.75662 0.07817 0.02643"),
          *_causes("area", "50.213 180.486 17.653 5.967")], 1_000_000, power=0.11),
    Case("Failed parts renewed", "four-phase", {"renew_failed": 1},
         _each(("MFOPS", (2, 3)), "0.675330 0.675330"), 400_000),
    Case("In series", "four-phase", {},
         [*_causes("share", "0.14932 0.43138 0.38280 0.03650", "0.146 0.420 0.372 0.035", "shares"),
          *_causes("area", "7.797 22.524 8.840 1.906", "7.89 22.71 9.13 1.87", "shares"),
          *_causes("FCM", "4395.6 12698.4 1027.9 1074.5", "2495 7180 690 590", "shares")],
         200_000, _SERIES, 0.08),

    Case("100 flight hours", "helicopter", {},
         [Value("failure_rate", "0.195744", "0.19575"), Value("MFOPS[10]", "0.14122", "0.14"),
          *_each(["MFOP_50", "MFOP_90", "MFOP_95"], "3.5411 0.5383 0.2620", "3.54 0.54 0.26"),
          Value("mean_repair", "4.7815", "5.45", "known repairs"),
          *_each(["workload", "rotor.downtime", "airframe.downtime", "flight_control.downtime"],
                 "93.594 37.42 11.65 9.24"),
          *_each(("MRPS", (50, 100, 150)), "0.0967 0.6170 0.9235")], 100_000, power=0.06),

    *(Case("One normal part", "mfop-downtime", _policy(t_p, 1, 1, 1),
           [_downtime(*achieved), *([Value("downtime / (t_mf + T_p)", *classical)] if classical else [])],
           100_000, _alone(1, _NORMAL))
      for t_p, achieved, classical in [
          (2, ("0.017245", "0.01724"), ("0.017245", "0.01725")),
          (4, ("0.011395", "0.01140"), ("0.011427", "0.01143")),
          (6, ("0.015434", "0.01543"), ("0.015585", "0.01558")),
          (3.65, ("0.011161", "0.0112"), None),
      ]),
    *(Case(f"Part {n} alone", "mfop-downtime", _policy(n + 1, 1, 1, 1), [_downtime(*values)], 100_000, _alone(n))
      for n, values in [(1, ("0.023467", "0.0234")), (2, ("0.012051", "0.0121")), (3, ("0.009967", "0.0100"))]),
    Case("Best without a limit", "mfop-downtime", _policy(1, 2, 3, 4),
         [_downtime("0.044247", "0.0455", "added"),
          *_each(["MPR", "MPS"], "0.209909 0.751736", "0.2099 0.7518"),
          *_each(("MFOPS", (1, 3, 4)), "0.986314 0.956646 0.769237", "0.9863 0.9566 0.7693"),
          Value("MFOPS[2]", "0.825117", "0.8267", "own R")], 100_000, power=0.03),
    Case("Best for MPS ≥ 0.8", "mfop-downtime", _policy(1, 2, 3, 3), [_downtime("0.045872")], 50_000),
    Case("Best for MPS ≥ 0.95", "mfop-downtime", _policy(1, 1, 3, 3),
         [_downtime("0.056608"), *_each(["MPR", "MPS"], "0.930358 0.956646", "0.9304 0.9567")], 50_000),
    Case("Other times", "mfop-downtime", _policy(1, 1, 3, 3, T_f=0.1, T_p=0.01),
         [_downtime("0.018698", "0.0213", "unexplained")], 100_000),

    Case("", "mfop-sensitivity", _policy(1, 3, 2, 4, **_times((0.1, 0.1, 0.01), (0.2, 0.1, 0.01))),
         [_downtime("0.123495", "0.1235"), Value("MPR", "0.014483", "0.0145")], 100_000, power=0.12),
    Case("", "mfop-sensitivity", _policy(2, 2, 1, 1, **_times((0.1, 0.2, 0.01), (0.01, 0.1, 0.01))),
         [_downtime("0.077383", "0.0772", "grid"), Value("MPR", "0.046353", "0.0464")], 100_000, power=0.07),
    Case("", "mfop-sensitivity", _policy(3, 4, 1, 2, **_times((0.01, 0.2, 0.01), (0.1, 0.01, 0.2))),
         [_downtime("0.048760", "0.0487", "grid")], 20_000),
    Case("", "mfop-sensitivity", _policy(5, 4, 4, 3, **_times((0.2, 0.2, 0.2), (0.1, 0.01, 0.2))),
         [_downtime("0.144619", "0.1434", "grid")], 5000),

    Case("The draft", "mfop-control", _alphas(4, 5, 1, 8), _each(["MPS", "R[30]"], "0.978869 0.819326"), 40_000, power=0.012),
    Case("The source's start", "mfop-control", _alphas(5, 6, 6, 15),
         [*_each(["MFOPS[11]", "MFOPS[12]", "MPS"], "0.926807 0.843294 0.719142"),
          *_causes("area", "148.7 183.7 486.7 452.4")], 60_000, power=0.06),
    Case("Failed parts renewed", "mfop-control", _alphas(5, 6, 6, 15, renew_failed=1), [Value("MPS", "0.905397")], 40_000, power=0.015),
    Case("The source's end", "mfop-control", _alphas(7, 6, 3, 5), [Value("MPS", "0.900416", "0.942", "unexplained")], 40_000, power=0.015),
    Case("Failed parts renewed", "mfop-control", _alphas(7, 6, 3, 5, renew_failed=1), [Value("MPS", "0.901554")], 40_000, power=0.015),
    Case("The loop's end", "mfop-control", _alphas(5, 6, 1, 13), [Value("MPS", "0.906821")], 40_000, power=0.015),

    *(case for row in _AIRCRAFT for case in _aircraft(*row)),
    *(Case("Best without the limit", "aircraft-predictive", {"N": flights, "theta": theta, "w": w, "missed_warnings": missed}, [Value("Z", z)], 40_000, power=0.12)
      for theta, w, missed, flights, z in [
          (2.182, 1, 1, 69, "113.705"), (2.182, 1, 0.26, 115, "71.232"),
          (2.182, 0.5, 1, 36, "-76.513"), (2.182, 0.5, 0.26, 41, "-87.736"),
          (1, 1, 0.26, 83, "97.854"), (1, 0.5, 0.26, 41, "-34.338"),
      ]),
    Case("Failure in the first flight", "aircraft-predictive", {"N": 1},
         [Value("failures", "0.000108975")], 1_000_000, [*_COST_ALONE, "parameters.missed_warnings=1"], 0.42),
]
