"""The forward values of the socket, whose model is after Jazouli (2011).

The source leaves out several inputs, so none of these has a published counterpart.
"""

from validation.case import Case, Value

HEADINGS = {"socket": "A socket with its own spares, after Jazouli (2011)"}
_ROUNDED = " ± 0.004"  # counts are known to two decimals, from 100,000 histories
_UNSCHEDULED, _FIXED, _MODEL = (
    f"policy={name}" for name in ("run_to_failure", "age", "model_based")
)
_ROI = "(unscheduled.cost - cost) / investment"


def _case(label, at, overrides, availability, cost, counts, *more):
    """The counts that are 0, or nearly, are in `tests/test_logistics_studies.py`."""
    names = ("socket.corrective", "socket.preventive", "shelf.orders")
    values = [Value("100 * availability", availability), Value("cost", cost), *more]
    values += [
        Value(n, c + _ROUNDED, power=0.06)
        for n, c in zip(names, counts.split(), strict=True)
        if c != "-"
    ]
    return Case(label, "socket", at, values, 100_000, overrides)


def _return(label, at, overrides, mean, *more):
    """Against unscheduled maintenance on the same lives, socket by socket."""
    baseline = "+scenarios.unscheduled.policy=run_to_failure"
    values = [Value(f"mean({_ROI})", mean), *more]
    return Case(label, "socket", at, values, 20_000, [*overrides, baseline], power=0.015)


# fmt: off
CASES = [
    _case("Unscheduled", {}, [_UNSCHEDULED], "97.5845 ± 0.0007", "1249815 ± 239", "14.00 - 3.00"),
    _case("Fixed interval", {"T": 9000}, [_FIXED], "99.339 ± 0.002", "467929 ± 660",
          "- 15.00 1.50"),
    _case("", {"T": 9100}, [_FIXED], "98.766 ± 0.002", "732141 ± 766", "5.58 9.39 2.20"),
    _case("Data-driven", {"distance": 600}, [], "99.098 ± 0.003", "557094 ± 888", "- 15.68 1.59",
          Value("investment", "7056.7 ± 0.5")),
    _case("", {"distance": 200}, [], "99.307 ± 0.002", "490024 ± 688", "0.30 14.70 1.54"),
    _case("Model-based", {"margin": 400}, [_MODEL], "99.236 ± 0.002", "511728 ± 778",
          "- 14.99 1.50"),
    _case("Unscheduled", {"lead_time": 0}, [_UNSCHEDULED], "99.9570 ± 0.0001", "495975 ± 5",
          "14.97 - 3.00"),
    _case("Data-driven", {"distance": 600, "lead_time": 0}, [], "99.9771 ± 0.0001", "295667 ± 69",
          "- 15.98 1.62"),
    _return("Return on investment", {"distance": 600}, [], "98.66 ± 0.13",
            Value(f"probability({_ROI} > 0)", "0.987 ± 0.0005")),
    _return("", {"distance": 200}, [], "108.31 ± 0.11"),
    _return("", {"margin": 400}, [_MODEL], "105.34 ± 0.12"),
]
# fmt: on
