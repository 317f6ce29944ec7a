"""Every reference value, once: the tests and docs/validation.md are both made from this table.

Published values here are those of Sung (2008). The cases with hidden failures have their own file.
"""

from validation import exact, inspection_cases, mission_cases, socket_cases
from validation.case import Case, Value

HEADINGS = {
    "four-components": "A1. Availability from cut sets",
    "age-replacement": "A3. Age replacement",
    "block-replacement": "A3. Block replacement",
    "quasi-renewal": "A4. Quasi-renewal with imperfect planned work",
    "repair-count": "A5. Repair counts in a series system",
    "two-of-three-engines": "A6. The (τ, T) policy",
    "opportunistic": "A7. Opportunistic trigger ages",
    "load-sharing": "Load sharing",
    **inspection_cases.HEADINGS,
    **mission_cases.HEADINGS,
    **socket_cases.HEADINGS,
}
REASONS = {
    "noise": "The source simulates twice; one history has a standard deviation of 0.0085.",
    "fit": "The source's fitted count of failures is 20 to 25% above the renewal function of its "
    "stated life, and its cost rates and optima rest on that fit.",
    "inputs": "The source states a mean repair of 2, but its availabilities need 0.5, and its "
    "curves resemble an exponential life more than the stated Weibull. Its value is at its own "
    "optimum: T = 14.227, 26.66 and 37 in turn.",
    "prices": "The source omits its prices. Ours are chosen to give its best k.",
    "surface": "The published value is a response surface's prediction.",
    "reading": "The source's diagram and downtime rules are not available, and its values are a "
    "surface's predictions. The study file holds our reading.",
    **inspection_cases.REASONS,
    **mission_cases.REASONS,
}


def _cost(independent, published="", reason=""):
    return Value("cost_rate", independent, published, reason)


def _availability(independent, published="", reason=""):
    return Value("availability", independent, published, reason)


def _ks(*ks):
    return {f"k_{unit}": k for unit, k in zip("ABCD", ks, strict=True)}


def _per_1000_hours(measure, independent, published):
    rows = zip("ABCD", independent.split(), published.split(), strict=True)
    return [Value(f"1000 * {unit}.{measure} / span", *values) for unit, *values in rows]


_INSTANT = {"repair_mean": 0}
_PAIR = {"units": 2, "needed": 1, "shape": 2, "g_1": 3, "repaired": 0}
PUBLISHED_OPPORTUNITY = {"X_A": 279.31, "X_B": 112.97, "X_C": 105.56}

# fmt: off
CASES = [
    Case("From new", "four-components", {},
         [_availability("0.96080 ± 0.00003", "0.9607, 0.9599", "noise")], 40_000, power=0.0003),
    Case("Long run", "four-components", {}, [_availability("0.960635")], 1000,
         ["simulation.horizon=40000", "+simulation.warm_up=2000"], power=0.0002),
    Case("Suspended ageing", "four-components", {}, [_availability("0.96122 ± 0.00003")], 40_000,
         ["+system.suspend=true"], power=0.0003),

    Case("Failure only", "age-replacement", {}, [_cost("5", "5")], 200_000,
         ["policy=run_to_failure", "simulation.horizon=cycle"]),
    Case("Optimum", "age-replacement", {"T": 68.013}, [_cost("3.643271", "3.6433")], 1000),
    Case("Optimum", "block-replacement", {"T": 68.821}, [_cost("3.737598", "3.7376")], 1000),

    *(Case("No planned work", "quasi-renewal", {"T": 100, **_INSTANT},
           [Value("failures", independent, published, "fit")], 200_000,
           [f"simulation.horizon={horizon}"])
      for horizon, independent, published in
      [(10, "0.7662", "0.961"), (20, "1.9901", "2.375"), (40, "4.6692", "5.692")]),
    *(Case(label, "quasi-renewal", {"T": T, "c_p": c_p, **_INSTANT}, [value], 300_000)
      for label, T, c_p, value in [
          ("Optimum", 7.62, 1500, _cost("499.79")),
          ("Published optimum", 10.0614, 1500, _cost("505.39", "592.80", "fit")),
          ("Optimum", 26.3, 3000, _cost("600.98")),
          ("Published optimum", 20.1176, 3000, _cost("605.59", "695.22", "fit")),
      ]),
    Case("Optimum", "quasi-renewal", {"T": 3.505},
         [_cost("305.21", "487.12", "inputs"), _availability("0.98587", "0.9526", "inputs")],
         1_000_000),
    Case("Optimum for availability ≥ 0.95", "quasi-renewal", {"T": 26.28, "c_p": 3000},
         [_cost("574.10", "593.26", "inputs"), _availability("0.9500")], 200_000),
    Case("Optimum", "quasi-renewal", {"T": 30.2, "c_p": 3000},
         [_cost("572.94", "583.26", "inputs")], 200_000),
    Case("The stated repair time", "quasi-renewal", {"T": 14.227, "repair_mean": 2},
         [_cost("395.95"), _availability("0.86607")], 200_000),

    Case("Always replaced", "repair-count", _ks(1, 1, 1, 1),
         [_availability("0.993049", "0.993")], 100, power=0.0003),
    Case("The source's k", "repair-count", _ks(6, 5, 6, 7),
         [_availability("0.990264", "0.9903"),
          *_per_1000_hours("downtime", "2.875 2.672 1.271 2.918", "2.9 2.7 1.3 2.9"),
          *_per_1000_hours("failures", "25.361 12.091 1.121 0.1254", "25.4 12.1 1.1 0.124")],
         300, power=0.05),
    Case("Optimum", "repair-count", _ks(4, 3, 3, 5), [_cost("0.177765", "0.17849", "prices")], 200),
    Case("Next best", "repair-count", _ks(4, 3, 4, 5), [_cost("0.177879")], 200),

    Case("Optimum", "two-of-three-engines", {"tau": 335.318, "T": 383.988},
         [_cost("0.182631", "0.1826"), Value("overhaul.count", "0.34302"),
          Value("span", "379.591"), _availability("0.988559")], 500_000),
    Case("Optimum of a narrow window", "two-of-three-engines", {"tau": 329.23, "T": 392.58},
         [_cost("0.182676", "0.1826", "surface")], 200_000),
    Case("Optimum of a wide window", "two-of-three-engines", {"tau": 309.98, "T": 409.98},
         [_cost("0.183141", "0.1798", "surface")], 200_000),
    Case("Optimum", "two-of-three-engines", {"tau": 148.5, "T": 508.4, "m": 2},
         [_cost("0.133382")], 200_000),

    Case("Published optimum", "opportunistic", PUBLISHED_OPPORTUNITY,
         [_cost("17.908 ± 0.007", "18.02", "reading"),
          _availability("0.96149 ± 0.00003", "0.9734", "reading")], 500_000),
    Case("Published optimum", "opportunistic",
         {"X_A": 16.91, "X_B": 8.83, "X_C": 0, "c_fA": 3500, "c_pA": 50},
         [_cost("12.21 ± 0.03", "10.23", "reading"),
          _availability("0.9440 ± 0.0002", "0.9550", "reading")], 1_000_000, power=0.015),

    Case("Two of three", "load-sharing", {}, [_availability("0.966543")], 2000, power=0.0005),
    Case("Mean life of a pair", "load-sharing", _PAIR, [Value("uptime", "85.6644")], 300_000),

    *inspection_cases.CASES,
    *mission_cases.CASES,
    *socket_cases.CASES,
]
# fmt: on

OPTIMA = {
    "age-replacement": (exact.age_replacement, {"T": 68.013}),
    "block-replacement": (exact.block_replacement, {"T": 68.821}),
    "quasi-renewal": (exact.quasi_renewal, {"T": 3.505}),
    "repair-count": (exact.repair_count, _ks(4, 3, 3, 5)),
    "two-of-three-engines": (exact.two_of_three_engines, {"tau": 335.318, "T": 383.988}),
    "time-since-fault": (exact.cost_until_detection, {"T": 364.82}),
    "dispatch": (exact.dispatch_cost_rate, {"T": 2446.6}),
    "dispatch-opportunistic": (exact.opportunistic_dispatch_cost_rate, {"T": 2100, "T_om": 0}),
}
"""For each study, its exact objective and the allowed point where that is least."""

EXPERIMENT = {
    "Box-Behnken": ([], ("15", "0.75 (0.70)", "20.67 (25.20)")),
    "Inscribed central composite": (
        ["design=central_composite", "+design.star=inscribed"],
        ("16", "0.75 (0.67)", "29.27 (17.28)"),
    ),
    "Custom grid": (
        ["design=table", "+design.file=opportunistic-grid.csv"],
        ("63", "3.71 (4.51)", "2.41 (2.79)"),
    ),
}
"""Each design's overrides, and its published runs and errors in and out of sample."""
