"""Three units with exponential laws, as a study and as a Markov chain written from the manual."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from small_systems import exponential, rule, study

UNITS = "abc"
HORIZON = 60
STRUCTURES = {
    "(a or b) and c": lambda a, b, c: (a or b) and c,
    "atleast(2, a, b, c)": lambda a, b, c: a + b + c >= 2,
    "a or b or c": lambda a, b, c: a or b or c,
    "a or (b and c)": lambda a, b, c: a or (b and c),
}
PATCH, SERVICE, VISIT, SHOCKS, LEAD, DEFERRAL = 0.7, 1.3, 2.0, 9.0, 5.0, 3.0  # mean times


@dataclass(frozen=True)
class Plant:
    structure: str
    lives: tuple
    repairs: tuple
    suspend: bool
    load: float  # on a, while b is down
    standby: tuple | None  # of a and b: ageing, switch, revert
    shock: float  # the chance that one fails each unit
    crews: int
    priority: int  # of a's repairs; b's is 0
    stock: int | None  # for a and b
    in_place: float
    perfect: float  # b's repair
    patches: int  # minimal repairs of b before a replacement
    opportunity: bool  # a is serviced when c fails
    detection: float  # c is hidden, and inspected when b fails
    deferred: bool  # c's repair
    visit: bool  # a job on all, when the system fails

    def priority_of(self, units, task):
        return {"visit": 3, "preventive": -1}.get(task, (self.priority, 0, 0.5)[units[0]])

    def time_of(self, units, task):
        fixed = {"patch": PATCH, "preventive": SERVICE, "visit": VISIT}
        return fixed.get(task, self.repairs[units[0]])

    def study(self, replications):
        def task(unit, name, **more):
            time = self.time_of([unit], name)
            priority = self.priority_of([unit], name) if self.crews else None
            return {name: {"time": exponential(time), "priority": priority, **more}}

        a, b, c = ({"life": exponential(mean)} for mean in self.lives)
        a["tasks"] = task(0, "corrective", in_place=None if self.stock is None else self.in_place)
        a["tasks"] |= task(0, "preventive")
        b["tasks"] = task(1, "corrective", effect={"perfect": self.perfect})
        b["tasks"] |= task(1, "patch", effect="minimal")
        c["tasks"] = task(2, "corrective") | {"look": {"effect": {"inspect": self.detection}}}
        c["hidden"] = bool(self.detection)
        if self.load != 1:
            a["hazard_factor"] = f"{self.load} if b.down else 1"
        rules = {
            "patching": self.patches and rule("failure", "patch", "repairs < 1", of="b"),
            "chance": self.opportunity and rule("failure", "preventive", "working", of="c", to="a"),
            "looking": self.detection and rule("failure", "look", of="b", to="c"),
            "later": self.deferred
            and rule({"since_failure": exponential(DEFERRAL)}, "corrective", of="c"),
            "outage": self.visit and rule("system_failure", "visit", to="all"),
        }
        pair = dict(zip(("ageing", "switch", "revert"), self.standby or (), strict=False))
        shock = {"interval": exponential(SHOCKS), "fails": "all", "probability": self.shock}
        pool = {"of": ["a", "b"], "stock": self.stock, "lead_time": exponential(LEAD)}
        return study(
            {"a": a, "b": b, "c": c},
            {name: given for name, given in rules.items() if given},
            horizon=HORIZON,
            replications=replications,
            structure=self.structure,
            suspend=self.suspend,
            jobs=task(0, "visit", effect="minimal"),
            standby={"pair": {"of": ["a", "b"], **pair}} if pair else {},
            shocks={"storm": shock} if self.shock else {},
            crews={"fitters": {"count": self.crews}} if self.crews else {},
            spares={} if self.stock is None else {"shelf": pool},
        )


class Instant:
    """One event and its consequences. Its yes-or-no draws follow `script`, and then say yes."""

    def __init__(self, plant, state, script=()):
        self.plant, self.script, self.drawn = plant, script, []
        self.probability, self.counts, self.waiting = 1.0, Counter(), []
        *lists, self.serving, self.shelf, self.is_patched = state
        # A job is (units, task, whether it makes them new).
        self.failed, self.unseen, self.at_work, self.for_crew, self.for_spare = map(list, lists)

    @property
    def state(self):
        sets = (tuple(sorted(x)) for x in (self.failed, self.unseen, self.at_work))
        lines = (tuple(self.for_crew), tuple(self.for_spare))
        return (*sets, *lines, self.serving, self.shelf, self.is_patched)

    def chance(self, p):
        if p in (0, 1):
            return bool(p)
        answer = (*self.script[len(self.drawn) :], True)[0]
        self.drawn.append(answer)
        self.probability *= p if answer else 1 - p
        return answer

    def is_busy(self, unit):
        return any(unit in job[0] for job in self.at_work + self.for_crew + self.for_spare)

    def works(self, unit):
        return unit not in self.failed and not self.is_busy(unit)

    def is_up(self):
        return STRUCTURES[self.plant.structure](*map(self.works, range(3)))

    def events(self):
        """Each with its rate."""
        plant = self.plant
        for unit in filter(self.works, range(3)) if self.is_up() or not plant.suspend else ():
            pace = plant.standby[0] if plant.standby and unit not in (2, self.serving) else 1
            load = plant.load if unit == 0 and not self.works(1) else 1
            yield pace * load / plant.lives[unit], "fail", [unit]
        for job in self.at_work:
            yield 1 / plant.time_of(*job[:2]), "finish", job
        if plant.shock:
            yield 1 / SHOCKS, "strike", None
        if plant.stock is not None:
            yield (plant.stock - self.shelf + len(self.for_spare)) / LEAD, "deliver", None
        if 2 in self.failed and 2 not in self.unseen and not self.is_busy(2):
            yield 1 / DEFERRAL, "repair", 2

    def strike(self, _):
        self.fail([u for u in range(3) if self.works(u) and self.chance(self.plant.shock)])

    def fail(self, units):
        """The switch-over comes first, and then the responses in the order of the failures."""
        was_up = self.is_up()
        self.failed += units
        self.unseen += [2] if 2 in units and self.plant.detection else []
        self.counts.update(f"{UNITS[unit]}.failures" for unit in units)
        is_outage = was_up and not self.is_up()
        self.counts["failures"] += is_outage
        self.waiting += [(unit, is_outage) for unit in units if unit not in self.unseen]
        self.switch_over()

    def settle(self):
        for unit, is_outage in self.waiting:
            if self.is_busy(unit):
                continue
            if is_outage and self.plant.visit:
                self.start(tuple(u for u in range(3) if not self.is_busy(u)), "visit", False)
            else:
                self.respond(unit)
            self.switch_over()
        self.for_crew.sort(key=lambda job: -self.plant.priority_of(*job[:2]))
        while self.for_crew and len(self.at_work) < (self.plant.crews or 3):
            self.at_work.append(self.for_crew.pop(0))

    def respond(self, unit):
        plant = self.plant
        if unit == 1 and plant.patches and not self.is_patched:
            self.start((1,), "patch", False)
        elif unit != 2 or not plant.deferred:
            self.repair(unit)
        if unit == 2 and plant.opportunity and self.works(0):
            self.start((0,), "preventive", True)
        if unit == 1 and self.unseen and self.chance(plant.detection):
            self.waiting.append((self.unseen.pop(), False))

    def repair(self, unit):
        self.start((unit,), "corrective", unit != 1 or self.chance(self.plant.perfect))

    def start(self, units, task, renews):
        self.counts["visit.count" if task == "visit" else f"{UNITS[units[0]]}.{task}"] += 1
        self.unseen = [unit for unit in self.unseen if unit not in units]
        needs_spare = renews and self.plant.stock is not None and units != (2,)
        if needs_spare and (units, task) == ((0,), "corrective"):
            needs_spare = not self.chance(self.plant.in_place)
        if needs_spare and not self.shelf:
            self.for_spare.append((units, task, renews))
        else:
            self.shelf -= needs_spare
            self.for_crew.append((units, task, renews))

    def deliver(self, _):
        if self.for_spare:
            self.for_crew.append(self.for_spare.pop(0))
        else:
            self.shelf += 1

    def switch_over(self):
        if self.plant.standby and self.serving is not None and not self.works(self.serving):
            spare, self.serving = 1 - self.serving, None
            if self.works(spare) and self.chance(self.plant.standby[1]):
                self.serving = spare
            elif self.works(spare):
                self.fail([spare])

    def finish(self, job):
        units, _, renews = job
        self.at_work.remove(job)
        if 1 in units and self.plant.patches:
            self.is_patched = not renews and (self.is_patched or 1 in self.failed)
        self.failed = [unit for unit in self.failed if unit not in units]
        if self.plant.standby and (self.serving is None or self.plant.standby[2]):
            self.serving = next(filter(self.works, (0, 1)), None)

    def accruing(self):
        """What grows with the time spent in this state."""
        lines = {"crew_wait": self.for_crew, "spare_wait": self.for_spare}
        return Counter(
            {f"{name}.downtime": not self.works(unit) for unit, name in enumerate(UNITS)}
            | {name: sum(len(job[0]) for job in line) for name, line in lines.items()}
            | {"downtime": not self.is_up()}
        )


def outcomes(plant, state, event, subject):
    scripts = [()]
    for script in scripts:
        instant = Instant(plant, state, script)
        getattr(instant, event)(subject)
        instant.settle()
        scripts += [(*instant.drawn[:n], False) for n in range(len(script), len(instant.drawn))]
        yield instant


def exact_means(plant):
    """Each measure's expectation over the horizon, from a new plant."""
    states = [((), (), (), (), (), 0, plant.stock or 0, False)]
    places, flows, rewards = {states[0]: 0}, Counter(), []
    for row, state in enumerate(states):
        now = Instant(plant, state)
        rewards.append(now.accruing())
        for rate, event, subject in now.events():
            for after in outcomes(plant, state, event, subject) if rate else ():
                if places.setdefault(after.state, len(states)) == len(states):
                    states.append(after.state)
                flow = rate * after.probability
                flows[places[after.state], row] += flow
                flows[row, row] -= flow
                rewards[-1].update({name: flow * n for name, n in after.counts.items()})
    names = sorted(set().union(*rewards))
    for row, reward in enumerate(rewards):
        flows.update({(len(states) + n, row): reward[name] for n, name in enumerate(names)})
    size = len(states) + len(names)
    rows, columns = zip(*flows, strict=True)
    generator = sparse.csr_array(
        (np.array([*flows.values()], float), (rows, columns)), (size, size)
    )
    totals = expm_multiply(generator * HORIZON, np.eye(1, size)[0])[len(states) :]
    return dict(zip(names, totals, strict=True))
