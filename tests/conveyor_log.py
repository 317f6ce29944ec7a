"""Makes studies/conveyor-failures.csv, the tutorial's synthetic log: `python conveyor_log.py`."""

import datetime
import random

LAWS = {"belt": (540, 3.0), "bearing": (900, 2.2), "sensor": (700, 1.0)}
"""Weibull scale in days, and shape."""
PLACES = ("belt", "bearing", "bearing", "sensor")
BUILT, SINCE, UNTIL = (datetime.date(*day) for day in [(2014, 1, 1), (2019, 1, 1), (2024, 12, 31)])
CONVEYORS = 10
CHANGED_EARLY = 0.15


def log_text():
    rng, rows = random.Random(1), []
    for part in PLACES * CONVEYORS:
        installed = BUILT
        while installed <= UNTIL:
            life = rng.weibullvariate(*LAWS[part])
            planned = rng.uniform(200, 900) if rng.random() < CHANGED_EARLY else life
            removed = installed + datetime.timedelta(max(round(min(life, planned)), 1))
            if removed > UNTIL:
                rows.append((installed, part, "", "running"))
            elif removed >= SINCE:
                rows.append((installed, part, removed, "planned" if planned < life else "failed"))
            installed = removed
    return "\n".join(
        [
            f"Synthetic data: parts in service on {CONVEYORS} conveyors from {SINCE} to {UNTIL}",
            "Component,Installed,Removed,Status",
            *(
                f"{part},{a},{b},{status}"
                for a, part, b, status in sorted(rows, key=lambda row: row[:2])
            ),
            "",
        ]
    )


if __name__ == "__main__":
    print(log_text(), end="")
