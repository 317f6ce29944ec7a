"""The measures that a study asks for by name, as gauges on each history."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from overhaul import limits
from overhaul.engine import layout
from overhaul.errors import StudyError, unknown
from overhaul.model.measure import AMOUNT, COUNTER, SHARE, Measure, name_on_curve
from overhaul.model.model import Model
from overhaul.model.money import Cost, breakdown
from overhaul.study.expressions import Call, Constant, Name, Node, call, minus, to_text, total
from overhaul.study.quantities import Quantity, Requirement
from overhaul.study.requests import BY_CYCLE, CAUSES, Judged, Places, Request
from overhaul.study.scope import at_key, check_identifier

_ONE = Constant(1)
_WORDS = {
    layout.SURVIVES_TIME: "survives to",
    layout.LIFE_BEYOND: "life beyond",
    layout.SURVIVES_CYCLES: "survives cycle",
    layout.SURVIVES_PHASES: "survives phase",
    layout.PHASE_IS_UP: "meets the needs of phase",
    layout.WORKLOAD_WITHIN: "workload within",
}


@dataclass
class Requested:
    gauges: dict[str, tuple[int, Node]] = field(default_factory=dict)
    """By counter: its kind, and the value that it is set to."""
    contracts: dict[str, list[Node]] = field(default_factory=dict)
    """By counter: the times at which availability is judged. None listed is at every outage."""
    credits_causes: bool = False
    measures: dict[str, Measure] = field(default_factory=dict)
    requirements: list[Requirement] = field(default_factory=list)


def requested_of(model: Model, costs: list[Cost]) -> Requested:
    builder = _Builder(model, costs)
    # An MFOP is read from a curve, so it comes last.
    for name, request in sorted(model.requests.items(), key=lambda item: bool(item[1].mfop)):
        check_identifier(name, "measures")
        with at_key(f"measures.{name}"):
            builder.add(name, request)
    return builder.requested


def cycle_length(model: Model) -> Node:
    mission = model.system.mission
    assert mission is not None
    return call("*", mission.per_cycle.node, total([phase.length.node for phase in mission.flown]))


def longest_time(model: Model) -> Node | None:
    """The horizon on the clock that times a first failure, where there is a fixed one."""
    simulation = model.simulation
    if simulation.cycles is not None:
        return call("*", simulation.cycles.node, cycle_length(model))
    return simulation.horizon.node if simulation.horizon else None


class _Builder:
    def __init__(self, model: Model, costs: list[Cost]) -> None:
        self.model, self.costs, self.requested, self.key = model, costs, Requested(), ""

    def add(self, name: str, request: Request) -> None:
        kind, self.key = request.chosen, f"measures.{name}"
        given = getattr(request, kind)
        self._check_horizon_suits(kind)
        measures = self.requested.measures
        if kind == "cost_by":
            measures |= breakdown(name, given, self.costs, self.model.system)
        elif kind == "least_availability":
            measures[name] = self._least_availability(given)
        elif isinstance(given, Places):
            at = {"reliability": self._reliability, "residual_life": self._residual_life}
            measures |= _placed(name, given, at.get(kind, self._recovery_success))
        elif kind in BY_CYCLE:
            measures |= self._by_cycle(name, kind, given)
        elif kind in CAUSES:
            measures |= self._causes(name, kind)
        elif kind == "phase_unreliability":
            measures |= _curve(name, _counted(given), self._phase_unreliability)
        elif kind == "phase_reliability":
            measures[name] = self._phase_reliability(given)
        else:
            measures[name] = self._mfop(given, request.of or "") if request.mfop else self._mpr()
        if len(measures) > limits.COMPONENTS * len(CAUSES) + limits.CURVE_POINTS:
            raise StudyError("the section asks for too many measures")

    def _check_horizon_suits(self, kind: str) -> None:
        simulation, mission = self.model.simulation, self.model.system.mission
        has_limit = longest_time(self.model) is not None
        if mission is None and ("phase" in kind or kind in (*BY_CYCLE, "mpr", "recovery_success")):
            raise StudyError(f"{kind} needs a system.mission")
        if kind in (*BY_CYCLE, "mpr", "phase_unreliability") and simulation.cycles is None:
            raise StudyError(f"{kind} needs simulation.horizon: {{cycles: ...}}")
        if kind == "recovery_success" and mission and mission.per_cycle.is_constant(math.inf):
            raise StudyError("recovery_success needs a system.mission whose per_cycle is not inf")
        if kind == "residual_life" and (has_limit or simulation.cycle):
            raise StudyError("residual_life needs whole lives: simulation.horizon: failure")
        if kind in ("cause_area", "cause_metric", "phase_reliability") and not has_limit:
            raise StudyError(f"{kind} needs a horizon that is a time or a number of cycles")
        if kind in ("reliability", "least_availability") and simulation.cycle:
            raise StudyError(f"{kind} needs a horizon other than 'cycle'")
        if kind == "phase_reliability" and simulation.end_at_failure:
            raise StudyError("phase_reliability is judged at the horizon; drop end_at_failure")

    def _gauge(self, kind: int, value: Node) -> Node:
        if kind in (layout.SURVIVES_CYCLES, layout.SURVIVES_PHASES) and value == Constant(0):
            return _ONE
        counter = f"{_WORDS[kind]} {to_text(value)}"
        self.requested.gauges[counter] = kind, value
        return Name(COUNTER + counter)

    def _require(self, smaller: Node, larger: Node, complaint: str) -> None:
        holds = call("<=", smaller, call("*", larger, Constant(1 + 1e-12)))
        self.requested.requirements.append(Requirement(holds, self.key, complaint))

    def _reliability(self, time: Node) -> Measure:
        if (horizon := longest_time(self.model)) is not None:
            self._require(time, horizon, f"the time {to_text(time)} lies beyond the horizon")
        return Measure(self._gauge(layout.SURVIVES_TIME, time), SHARE, trials=_ONE)

    def _least_availability(self, judged: Judged) -> Measure:
        if judged.every:
            times: list[Node] = [Constant(time) for time in _places(judged)]
        else:
            times = [time.node for time in ([judged.at] if judged.at else judged.listed or ())]
        _check_length(len(times))
        if horizon := self.model.simulation.horizon:
            for time in times:
                complaint = f"the time {to_text(time)} lies beyond the horizon"
                self._require(time, horizon.node, complaint)
        counter = "least availability at " + (", ".join(map(to_text, times)) or "outages")
        if judged.every:
            counter = f"least availability at {len(times)} multiples of {to_text(times[0])}"
        self.requested.contracts[counter] = times
        return Measure(Name(COUNTER + counter), SHARE)

    def _residual_life(self, time: Node) -> Measure:
        beyond = self._gauge(layout.LIFE_BEYOND, time)
        return Measure(call("/", beyond, self._gauge(layout.SURVIVES_TIME, time)), AMOUNT, "{}")

    def _recovery_success(self, work: Node) -> Measure:
        cycles = Name(COUNTER + "cycles")
        within = self._gauge(layout.WORKLOAD_WITHIN, work)
        return Measure(call("/", within, cycles), SHARE, trials=cycles)

    def _by_cycle(self, name: str, kind: str, given: Quantity) -> dict[str, Measure]:
        horizon = self.model.simulation.cycles
        assert horizon is not None
        if given.is_constant(math.inf) and not isinstance(horizon.node, Constant):
            raise StudyError(f"the horizon varies, so give the most cycles, as in {{{kind}: 60}}")
        cycles = _counted(horizon if given.is_constant(math.inf) else given)

        def survives(cycle: Node) -> Node:
            return _if_flown(self._gauge(layout.SURVIVES_CYCLES, cycle), cycle, horizon.node)

        def success(cycle: Node) -> Measure:
            entered = self._gauge(layout.SURVIVES_CYCLES, _before(cycle))
            return Measure(call("/", survives(cycle), entered), SHARE, trials=entered)

        if kind == "cycle_reliability":
            return _curve(name, cycles, lambda cycle: Measure(survives(cycle), SHARE, trials=_ONE))
        if kind == "mfops":
            return _curve(name, cycles, success)
        complaint = f"must cover every cycle of the horizon, which has more than {len(cycles)}"
        self._require(horizon.node, Constant(len(cycles)), complaint)
        least = Call("least", tuple(success(Constant(cycle)).node for cycle in cycles))
        return {name: Measure(least, SHARE, trials=_ONE)}

    def _mpr(self) -> Measure:
        horizon = self.model.simulation.cycles
        assert horizon is not None
        every = [d.rule.when.recovery.node for d in self.model.directives if d.rule.when.recovery]
        period = Call("lcm", (_ONE, *every)) if every else _ONE
        complaint = "the horizon is shorter than the policy's period, the lcm of its intervals"
        self._require(period, horizon.node, complaint)
        return Measure(self._gauge(layout.SURVIVES_CYCLES, period), SHARE, trials=_ONE)

    def _phase_unreliability(self, phase: Node) -> Measure:
        mission, horizon = self.model.system.mission, self.model.simulation.cycles
        assert mission is not None and horizon is not None
        flown = Call("*", (horizon.node, mission.per_cycle.node, Constant(len(mission.flown))))
        entered = self._gauge(layout.SURVIVES_PHASES, _before(phase))
        left = _if_flown(self._gauge(layout.SURVIVES_PHASES, phase), phase, flown)
        return Measure(call("/", minus(entered, left), entered), SHARE, trials=entered)

    def _phase_reliability(self, phase: str) -> Measure:
        assert self.model.system.mission is not None
        names = self.model.system.mission.names
        if phase not in names:
            raise StudyError(unknown(phase, names, "not a phase"))
        is_up = self._gauge(layout.PHASE_IS_UP, Constant(names.index(phase) + 1))
        return Measure(is_up, SHARE, trials=_ONE)

    def _mfop(self, success: Quantity, of: str) -> Measure:
        requests = self.model.requests.items()
        curves = [name for name, r in requests if r.reliability and r.reliability.at is None]
        if of not in curves:
            raise StudyError(unknown(of, curves, "not a reliability curve"), f"{self.key}.of")
        points = [(m.curve, m.node) for m in self.requested.measures.values() if m.curve]
        pairs = [part for (name, x), node in points if name == of for part in (Constant(x), node)]
        return Measure(Call("crossing", (success.node, Constant(0), _ONE, *pairs)), AMOUNT, "{}")

    def _causes(self, name: str, kind: str) -> dict[str, Measure]:
        self.requested.credits_causes = True
        unit = {"cause_share": "", "cause_area": "{}", "cause_metric": "{}³"}[kind]
        trials = _ONE if kind == "cause_share" else None
        return {
            f"{component}.{name}": Measure(
                Name(f"{COUNTER}{component}.{kind}"), AMOUNT, unit, trials=trials
            )
            for component in sorted(self.model.system.components)
        }


def _placed(name: str, places: Places, at: Callable[[Node], Measure]) -> dict[str, Measure]:
    if places.at is not None:
        return {name: at(places.at.node)}
    return _curve(name, _places(places), at)


def _places(places: Places) -> list[float]:
    if places.every is None or places.until is None:
        values = sorted({_constant(place) for place in places.listed or ()})
        _check_length(len(values))
        return values
    step = _constant(places.every)
    count = _constant(places.until) / step * (1 + 1e-12)
    if count < 1:
        raise StudyError("'until' is less than 'every', so the curve has no point")
    _check_length(count)
    return [float(f"{step * n:.12g}") for n in range(1, int(count) + 1)]


def _curve(name: str, places: list[float], at: Callable[[Node], Measure]) -> dict[str, Measure]:
    return {
        name_on_curve(name, place): replace(at(Constant(place)), curve=(name, float(place)))
        for place in places
    }


def _counted(count: Quantity) -> list[float]:
    _check_length(_constant(count))
    return list(range(1, round(_constant(count)) + 1))


def _constant(quantity: Quantity) -> float:
    if not isinstance(quantity.node, Constant):
        raise StudyError("the points of a curve cannot depend on a variable", quantity.key)
    quantity.check({})
    return quantity.at({})


def _check_length(points: float) -> None:
    if points >= limits.CURVE_POINTS + 1:
        raise StudyError(f"has more than the limit of {limits.CURVE_POINTS:,} points on a curve")


def _before(place: Node) -> Node:
    assert isinstance(place, Constant)
    return Constant(int(place.value) - 1)


def _if_flown(value: Node, place: Node, last: Node) -> Node:
    """A history that ended before this place has not survived it: the value is undefined."""
    return call("if", call("<=", place, last), value, Constant(math.nan))
