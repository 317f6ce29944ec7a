"""W3 in SimPy, written as its manual teaches: a process for each unit, and shared resources."""

import math
import random
from collections import Counter

import simpy

HORIZON = 50_000
STATIONS = {"intake": 900, "booster": 1100, "filter": 1300, "outlet": 1500}  # Weibull scales


class Plant:
    def __init__(self, rng):
        self.env, self.rng, self.measures = simpy.Environment(), rng, Counter()
        self.fitters = simpy.Resource(self.env, 2)
        self.shelf = simpy.Container(self.env, init=4)
        self.stages_down, self.down_since = 0, 0.0
        for scale in STATIONS.values():
            station = Stage(self, needed=2)
            station.units = [Pump(station, scale) for _ in range(3)]
        relief = Stage(self, needed=1)
        relief.units = [Valve(relief) for _ in range(2)]
        self.env.process(self.inspect(relief.units))

    def inspect(self, valves):
        while True:
            yield self.env.timeout(400)
            for valve in valves:
                if valve.awaits_inspection:
                    valve.process.interrupt()

    def replace(self, duration):
        self.env.process(self.deliver())
        asked = self.env.now
        yield self.shelf.get(1)
        self.measures["spare_wait"] += self.env.now - asked
        yield from self.work(duration)

    def deliver(self):
        yield self.env.timeout(self.rng.uniform(100, 300))
        yield self.shelf.put(1)

    def work(self, duration):
        asked = self.env.now
        with self.fitters.request() as turn:
            yield turn
            self.measures["crew_wait"] += self.env.now - asked
            yield self.env.timeout(duration)

    def count_stage(self, change):
        if self.stages_down:
            self.measures["downtime"] += self.env.now - self.down_since
        self.stages_down, self.down_since = self.stages_down + change, self.env.now


class Stage:
    def __init__(self, plant, needed):
        self.plant, self.needed, self.units, self.down = plant, needed, [], 0

    def count_unit(self, change):
        spare = len(self.units) - self.needed
        was_down, self.down = self.down > spare, self.down + change
        if was_down != (self.down > spare):
            self.plant.count_stage(change)


class Pump:
    """Patched twice and then replaced; replaced too at age 800, or from 500 when another fails."""

    def __init__(self, station, scale):
        self.station, self.plant, self.scale = station, station.plant, scale
        self.age, self.since, self.repairs, self.works = 0.0, 0.0, 0, True
        self.process = self.plant.env.process(self.live())

    def live(self):
        plant, env, rng = self.plant, self.plant.env, self.plant.rng
        while True:
            hazard = (self.age / self.scale) ** 2.5 + rng.expovariate(1)
            fails_at, self.since, self.works = self.scale * hazard**0.4, env.now, True
            try:
                yield env.timeout(min(fails_at, 800) - self.age)
                has_failed = fails_at < 800
            except simpy.Interrupt:
                has_failed = False
            self.works = False
            self.station.count_unit(1)
            if has_failed:
                self.offer_opportunity()
            if has_failed and self.repairs < 2:
                plant.measures["patch"] += 1
                yield from plant.work(rng.lognormvariate(2, 0.5))
                self.age, self.repairs = 0.6 * fails_at, self.repairs + 1
            else:
                plant.measures["corrective" if has_failed else "preventive"] += 1
                yield from plant.replace(rng.expovariate(1 / 24) if has_failed else 6)
                self.age, self.repairs = 0.0, 0
            self.station.count_unit(-1)

    def offer_opportunity(self):
        for other in self.station.units:
            if other.works and other.age + self.plant.env.now - other.since >= 500:
                other.works = False
                other.process.interrupt()


class Valve:
    """It fails unnoticed, and an inspection finds that nine times in ten."""

    def __init__(self, relief):
        self.relief, self.plant, self.awaits_inspection = relief, relief.plant, False
        self.process = self.plant.env.process(self.live())

    def live(self):
        plant, env, rng = self.plant, self.plant.env, self.plant.rng
        while True:
            yield env.timeout(rng.weibullvariate(3000, 1.5))
            self.relief.count_unit(1)
            self.awaits_inspection = True
            while self.awaits_inspection:
                try:
                    yield env.timeout(math.inf)
                except simpy.Interrupt:
                    self.awaits_inspection = rng.random() >= 0.9
            plant.measures["found"] += 1
            yield from plant.work(4)
            self.relief.count_unit(-1)


def history(seed):
    """A wait that the horizon cuts is left out, which is a few parts in ten thousand."""
    plant = Plant(random.Random(seed))
    plant.env.run(HORIZON)
    plant.count_stage(0)
    return plant.measures
