"""What to do, in plain words: the policy's rules and the system's settings with the values in."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from overhaul.model.directives import FAILURES, NOTHING, Directive
from overhaul.model.laws import mean_of
from overhaul.model.model import Model
from overhaul.model.schedules import times_of
from overhaul.problem.goal import Goal
from overhaul.report.figures import duration, listed, plural, rough, setting, singular
from overhaul.report.formulas import at_point, in_words
from overhaul.space import Point
from overhaul.study.expressions import Constant, names_in
from overhaul.study.policy import Trigger
from overhaul.study.quantities import Quantity
from overhaul.study.section import names_under, parts_of

_MOST_RULES = 12
_MOST_TIMES = 14
_VERBS = {"replace": "replace \0", "minimal": "give \0 a minimal repair", "inspect": "inspect \0"}
_PLAIN_TASKS = ("corrective", "preventive", "inspection", "minimal_repair")


def advice_for(goal: Goal, point: Point) -> list[Markup]:
    """A sentence for each thing to do. The values that were chosen are in bold."""
    problem, sentences = goal.problem, []
    told: set[str] = set()
    if problem.engine:
        unit = problem.study.time_unit or "time unit"
        words = _Words(problem.engine.model, point | problem.typical, set(point), unit, told)
        sentences = [*words.rules(), *words.resources()]
    rest = []
    for name in (name for name in point if name not in told):
        spec, value = problem.study.variables.get(name), point[name]
        text = value if isinstance(value, str) else duration(value, (spec and spec.unit) or "", 10)
        if name == goal.objective_text and goal.constraints:
            side = "below" if goal.sense == "maximise" else "above"
            sentences.insert(0, Markup("Keep {} at or {} <b>{}</b>.").format(name, side, text))
        else:
            rest.append(Markup("{} to <b>{}</b>").format(name, text))
    return sentences + [Markup("Set {}.").format(Markup(", ").join(rest))] * bool(rest)


@dataclass
class _Words:
    model: Model
    point: Point
    """With any uncertain parameter at its mean."""
    chosen: set[str]
    unit: str
    told: set[str]
    """The variables whose values a sentence has given."""

    def rules(self) -> Iterator[Markup]:
        """Those with a chosen value first, and last what a failure gets by default."""
        directives = sorted(self.model.directives, key=lambda d: not _has_variables(d))
        count = _MOST_RULES + (len(directives) == _MOST_RULES + 1)
        for directive in directives[:count]:
            if sentence := self._rule(directive):
                yield sentence
        if more := len(directives[count:]):
            yield Markup("Follow {:,} more rules, as the study lists them.").format(more)
        failing = [d for d in directives if d.trigger == "failure" and not d.spares_source]
        certain = [d for d in failing if d.rule.otherwise or not d.rule.guard]
        taken = {name for d in certain for name in d.sources if name in d.actions}
        parts = self.model.system.components
        repaired = [n for n, part in parts.items() if "corrective" in part.tasks and n not in taken]
        if repaired:
            hidden = any(parts[name].hidden for name in repaired)
            other = " other" * any(
                d.trigger in FAILURES and not d.spares_source for d in directives
            )
            whose, who = "", "the failed unit"
            if len(repaired) < len(parts):
                whose, who = f" of {self._who(repaired, 'or')}", "it"
            failure = f"any{other} failure{whose}"
            event = f"When {failure} is found" if hidden else f"At {failure}"
            tasks = [parts[name].tasks["corrective"] for name in repaired]
            verb = "replace" if all(t.effect.chosen == "replace" for t in tasks) else "repair"
            start = "" if directives else "Do no planned work. "
            yield Markup("{}{}, {} {}.").format(start, event, verb, who)

    def resources(self) -> Iterator[Markup]:
        """Only those that the study had to decide."""
        system = self.model.system
        for name, pool in system.spares.items():
            levels = [pool.stock, pool.order_quantity, pool.reorder_level or pool.stock]
            if any(names_in(level.node) for level in levels):
                stock, batch, level = (quantity.at(self.point) for quantity in levels)
                level = level if pool.reorder_level else max(stock - batch, -1)
                start = Markup("Start {} with {} in stock").format(name, self._count(pool.stock))
                order = Markup(", and order {} whenever stock and open orders fall to {}").format(
                    self._count(pool.order_quantity), self._marked(rough(level, 12), levels[2])
                )
                yield start + (order if batch else "") + "."
        for name, crew in system.crews.items():
            if names_in(crew.count.node):
                yield Markup("Staff {} with {} at a time.").format(name, self._count(crew.count))
        for name, part in system.components.items():
            if names_in(part.count.node):
                yield Markup("Make the number of {} units {}.").format(
                    name, self._count(part.count)
                )

    def _rule(self, directive: Directive) -> Markup | None:
        rule, guard = directive.rule, None
        when = self._when(directive)
        if rule.guard:
            guard = at_point(rule.guard.node, self.point)
        branch = 1 if guard == Constant(0) else 0
        if when is None or (branch and not rule.otherwise):
            return None
        self.told.update(names_in(rule.guard.node) if rule.guard else ())
        sentence = Markup("{}, {}").format(when, self._work(directive, branch))
        if rule.guard and guard and not isinstance(guard, Constant):
            condition = in_words(guard, self.unit, is_chosen=self._is_open(rule.guard))
            sentence += Markup(" if {}").format(condition)
            if rule.otherwise:
                sentence += Markup("; otherwise {}").format(self._work(directive, 1))
        return sentence[:1].upper() + sentence[1:] + "."

    def _when(self, directive: Directive) -> Markup | None:
        """None for a rule that never fires."""
        when, kind = directive.rule.when, directive.trigger
        who, value = self._who(directive.sources, "or"), getattr(when, kind)
        parts = self.model.system.components
        if kind == "failure" and any(parts[name].hidden for name in directive.sources):
            return Markup("when {} is found to have failed").format(who)
        if isinstance(value, Quantity) and kind != "schedule" and value.at(self.point) == math.inf:
            return None
        if kind in ("every", "times", "schedule"):
            return self._on_the_calendar(when)
        if kind in ("age", "cycle_time", "operating_time"):
            wording = {
                "age": "when {0} reaches an operating age of {1}",
                "cycle_time": "{1} after everything was last new",
                "operating_time": "every {1} of operation",
            }
            return Markup(wording[kind]).format(who, self._time(value))
        if kind == "hazard":
            rate = self._marked(rough(value.at(self.point), 4), value)
            text = "when the failure rate of {} reaches {} per {}"
            return Markup(text).format(who, rate, singular(self.unit))
        if kind == "reliability":
            chance = self._marked(f"{100 * value.at(self.point):.4g}%", value)
            text = "when the chance that {} has lasted since its last such work falls to {}"
            return Markup(text).format(who, chance)
        if kind == "intervals" and value.listed:
            steps = Markup(", then ").join(map(self._time, value.listed[:_MOST_TIMES]))
            rest = ", and so on" * (len(value.listed) > _MOST_TIMES)
            return Markup("when {} has run {}{}").format(who, steps, rest)
        if kind == "intervals":
            text = "when {} has run {} from new, and then at intervals each {} times the last"
            return Markup(text).format(who, self._time(value.first), self._count(value.ratio))
        if kind == "recovery":
            if value.at(self.point) == 1:
                return Markup("in {} recovery period").format(self._marked("every", value))
            return Markup("in the recovery period after every {} cycles").format(self._count(value))
        if kind == "since_failure":
            delay = self._time(value.fixed) if value.fixed else self._mean_delay(when)
            return Markup("{} after a failure of {} is known").format(delay, who)
        if kind == "warning" and value.distance:
            text = "on a warning set to come {} before {} fails"
            return Markup(text).format(self._time(value.distance), who)
        if kind == "warning" and value.margin:
            text = "when {} is reckoned to have {} of its nominal life left"
            return Markup(text).format(who, self._time(value.margin))
        wording = {
            "failure": "when {0} fails",
            "system_failure": "when a failure of {0} stops the system",
            "warning": "on a warning that {0} will fail",
            "system_warning": "on a warning that the system will fail",
            "rule": "whenever the rule {1} starts work",
            "found_working": "when the inspection {1} finds {0} working",
        }
        other = f"on the trigger {kind}"
        return Markup(wording.get(kind, other)).format(who, listed(when.leaders, last="or"))

    def _on_the_calendar(self, when: Trigger) -> Markup | None:
        final = " and at the end" * when.final
        if when.every:
            offset = when.offset and when.offset.at(self.point) > 0 and self._time(when.offset)
            start = Markup(", starting at {}").format(offset) if offset else ""
            return Markup("every {}{}{}").format(self._time(when.every), start, final)
        sources = [when.schedule] if when.schedule else list(when.times or ())
        if when.schedule:
            times = times_of(when, self.model.simulation, self.point)
        else:
            times = sorted(time.at(self.point) for time in sources)
        text = listed([rough(time, 6) for time in times], _MOST_TIMES) or "the end only"
        text = self._marked(f"{text} {plural(self.unit) * bool(times)}".strip(), *sources)
        if not times:
            return Markup("at {}").format(text) if when.final else None
        return Markup("at {}{}").format(text, final)

    def _mean_delay(self, when: Trigger) -> Markup:
        assert when.since_failure is not None
        numbers = [x for _, x in parts_of(when.since_failure, "") if isinstance(x, Quantity)]
        mean = duration(mean_of(when.since_failure, self.point), self.unit, 4)
        is_chosen = any(map(self._is_open, numbers))
        return Markup("on average <b>{}</b>" if is_chosen else "on average {}").format(mean)

    def _work(self, directive: Directive, branch: int) -> str:
        """Components that get the same task are named together."""
        by_wording: dict[str, list[str]] = {}
        for component, actions in directive.actions.items():
            wording = self._verb(component, actions[branch] or NOTHING)
            by_wording.setdefault(wording, []).append(component)
        clauses = []
        for wording, components in by_wording.items():
            who = self._who(components, "and", others=directive.spares_source)
            who = "it" if directive.acts_on_source and len(by_wording) == 1 else who
            clauses.append(wording.replace("\0", who))
        return listed(clauses)

    def _verb(self, component: str, action: str) -> str:
        """With a null character in place of who gets it."""
        system = self.model.system
        if (task := system.task_of(component, action)) is None:
            return "leave \0 as it is"
        verb = _VERBS.get(task.effect.chosen)
        if verb is None:
            return f"carry out “{action}” on \0"
        return verb if action in _PLAIN_TASKS else f"{verb} (“{action}”)"

    def _who(self, names: Sequence[str], last: str, others: bool = False) -> str:
        parts = self.model.system.components
        several = [not parts[name].count.is_constant(1) for name in names]
        if len(names) == len(parts) > 1 and (len(names) > 2 or others):
            return "any unit" if last == "or" else f"every{' other' * others} unit"
        each = "any " if last == "or" else "every other " if others else "every "
        articles = (each if many else _article(n) for n, many in zip(names, several, strict=True))
        return listed([article + n for article, n in zip(articles, names, strict=True)], last=last)

    def _time(self, quantity: Quantity) -> Markup:
        return self._marked(duration(quantity.at(self.point), self.unit), quantity)

    def _count(self, quantity: Quantity) -> Markup:
        return self._marked(setting(quantity.at(self.point)), quantity)

    def _marked(self, text: str, *quantities: Quantity) -> Markup:
        for quantity in quantities:
            self.told.update(names_in(quantity.node))
        return Markup("<b>{}</b>" if any(map(self._is_open, quantities)) else "{}").format(text)

    def _is_open(self, quantity: Quantity) -> bool:
        return not self.chosen.isdisjoint(names_in(quantity.node))


def _article(name: str) -> str:
    """For a plain noun, such as `main pump`, and not for a tag, such as `P101` or `pump_a`."""
    return "the " if re.fullmatch(r"(?!the )[a-z]{3,}( [a-z]{3,})*", name) else ""


def _has_variables(directive: Directive) -> bool:
    return any(not name.startswith("@") for name in names_under(directive.rule))
