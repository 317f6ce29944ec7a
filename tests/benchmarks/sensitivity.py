"""The study mfop-sensitivity, beside renewal theory on all 233,280 points of its factorial."""

import tempfile

import overhaul

HEADER = ("`achieved_downtime`", "Found", "Target", "Verdict")
LEAST_R2, TOLERANCE = 0.993, 0.01
MAIN_EFFECTS = {
    "t_mf": 0.2027,
    "T_f1": 0.1229,
    "T_f2": 0.0528,
    "T_f3": 0.0142,
    "T_p1": 0.0917,
    "T_p2": 0.0915,
    "T_p3": 0.0911,
    "alpha_1": 0.0151,
    "alpha_2": 0.0164,
    "alpha_3": 0.0200,
}


def rows(repeats):
    with tempfile.TemporaryDirectory() as folder:
        result = overhaul.run("mfop-sensitivity", out=folder)
    sobol = result.sensitivity["achieved_downtime"].sobol
    label, r2 = f"validation R² ({sobol.form}; {sobol.points:,} points)", sobol.validation_r2
    yield label, f"{r2:.4f}", f"{LEAST_R2} or more", _verdict(r2 >= LEAST_R2)
    for name, exact in MAIN_EFFECTS.items():
        found = sobol.shares[name].first_order
        verdict = _verdict(abs(found - exact) <= TOLERANCE)
        yield f"main effect of `{name}`", f"{found:.4f}", f"{exact:.4f} ± {TOLERANCE}", verdict


def _verdict(is_met):
    return "met" if is_met else "missed"
