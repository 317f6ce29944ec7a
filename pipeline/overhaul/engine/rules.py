"""Carrying out a rule: first choose what each target gets, then start it all."""

from overhaul.engine.ageing import update_age
from overhaul.engine.agenda import queue_orders, stop
from overhaul.engine.clocks import set_deadline
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.discounting import discount_now
from overhaul.engine.formulas import evaluate
from overhaul.engine.inspections import examine
from overhaul.engine.layout import (
    INSPECT,
    LEAVE,
    LEFT_FAILED,
    NONE,
    PASS,
    RULES_DISAGREE,
    Row,
    Sim,
)
from overhaul.engine.recovery import restart_missions, take_on_work
from overhaul.engine.rows import (
    clock_at,
    has_extras,
    link_at,
    need_at,
    order_at,
    tally_at,
    target_at,
    task_at,
    unit_at,
)
from overhaul.engine.tasks import charge, draw_duration, draw_effect, occupy, start_task_now
from overhaul.engine.trace import note


@compiled
def carry_out(sim: Sim, order: Row) -> None:
    _choose(sim, order)
    _start_chosen(sim, order)


@compiled
def respond_to_failure(sim: Sim, unit: Row) -> None:
    """Every guard sees the state that the failure left; `corrective` is the default.

    The unit's responses list the rules on a system failure first, and these outrank the others.
    """
    if unit.unnoticed:
        respond_to_system_failure(sim, unit)
        return
    for link in range(unit.first_deadline, unit.last_deadline):
        set_deadline(sim, clock_at(sim, link_at(sim, link).value))
    claim, claimed = NONE, PASS
    for link in range(unit.first_response, unit.last_response):
        index = link_at(sim, link).value
        order = order_at(sim, index)
        if order.needs_system_failure and not unit.stopped_system:
            continue
        own = _choose(sim, order)
        if own == NONE or target_at(sim, own).chosen == PASS:
            continue
        target = target_at(sim, own)
        if claim == NONE:
            claim, claimed = index, target.chosen
            continue
        rival = order_at(sim, claim)
        if rival.needs_system_failure == order.needs_system_failure and claimed != target.chosen:
            stop(sim, RULES_DISAGREE, rival.rule, order.rule)
        target.chosen = PASS
    if claim != NONE:
        _start_chosen(sim, order_at(sim, claim))
        if claimed == LEAVE:
            note(sim, LEFT_FAILED, unit.index, NONE, order_at(sim, claim).rule)
    elif unit.task == NONE and unit.corrective != NONE:
        start_task_now(sim, unit, unit.corrective, NONE)
    for link in range(unit.first_response, unit.last_response):
        index = link_at(sim, link).value
        order = order_at(sim, index)
        if index != claim and (unit.stopped_system or not order.needs_system_failure):
            _start_chosen(sim, order)


@compiled
def respond_to_system_failure(sim: Sim, unit: Row) -> None:
    """The system's failure alone shows: the unit's is hidden, or came in an earlier phase."""
    unit.stopped_system = 0
    for link in range(unit.first_response, unit.last_response):
        order = order_at(sim, link_at(sim, link).value)
        if order.needs_system_failure:
            carry_out(sim, order)


@compiled
def _choose(sim: Sim, order: Row) -> int:
    """Mark each target's task, and return the target that is the order's own source."""
    own = NONE
    for index in range(order.first_target, order.last_target):
        target = target_at(sim, index)
        if target.unit == order.source:
            own = index
        unit = unit_at(sim, target.unit)
        if own == index and order.spares_source and not unit.unnoticed:
            target.chosen = PASS
        elif target.guard == NONE or evaluate(sim, target.guard, target.unit) != 0:
            target.chosen = target.task
        else:
            target.chosen = target.otherwise
        _pass_over_known_failure(sim, target, unit)
    return own


@inlined
def _pass_over_known_failure(sim: Sim, target: Row, unit: Row) -> None:
    """An inspection has nothing to find in it."""
    is_known_failed = unit.failed and not unit.unnoticed
    if is_known_failed and target.chosen >= 0 and task_at(sim, target.chosen).effect == INSPECT:
        target.chosen = PASS


@compiled
def _start_chosen(sim: Sim, order: Row) -> None:
    started = job_started = False
    effect, duration = 0, 0.0
    sim.orders_started += 1
    for index in range(order.first_target, order.last_target):
        target = target_at(sim, index)
        unit = unit_at(sim, target.unit)
        if has_extras(sim):
            _pass_over_known_failure(sim, target, unit)  # another rule may have just found it
        if target.chosen < 0 or not _is_free(sim, unit, order):
            continue
        started = True
        task = task_at(sim, target.chosen)
        if target.chosen != order.job:
            if task.effect == INSPECT:
                _inspect(sim, order, index, _begin(sim, order, task, target.unit))
            else:
                start_task_now(sim, unit, target.chosen, order.rule)
            continue
        if not job_started:
            job_started = True
            duration, effect = _begin(sim, order, task, NONE), draw_effect(sim, task)
        tally_at(sim, target.tally + unit.failed).value += 1
        discount_now(sim, target.tally + unit.failed, 1.0)
        if sim.n_needs:
            need_at(sim, order.job).share_tally = target.tally + 2 + unit.failed
        if effect == INSPECT:
            _inspect(sim, order, index, duration)
        else:
            _take_in(sim, unit, order.job, effect, duration, order.rule)
    if started:
        queue_orders(sim, order.first_follower, order.last_follower)


@compiled
def _begin(sim: Sim, order: Row, task: Row, unit: int) -> float:
    """Charge a job or an inspection, and return its duration."""
    charge(sim, task, unit)
    duration = _longest_task(sim, order) if task.takes_longest else draw_duration(sim, task)
    if sim.n_phases == 0:
        return duration
    if task.restarts_missions:
        restart_missions(sim)
    return duration if sim.n_tickets else take_on_work(sim, duration)


@compiled
def _take_in(sim: Sim, unit: Row, task: int, effect: int, duration: float, rule: int) -> None:
    update_age(sim, unit)
    occupy(sim, unit, task, effect, duration, rule)


@inlined
def _inspect(sim: Sim, order: Row, index: int, duration: float) -> None:
    """One that takes no time stops nothing. Nor is there any time left at the horizon."""
    target = target_at(sim, index)
    if duration == 0 or sim.is_closing:
        examine(sim, target, target.chosen, order.rule)
        return
    unit = unit_at(sim, target.unit)
    unit.inspection_target, unit.inspection_order = index, order.index
    unit.inspection_start = sim.orders_started
    _take_in(sim, unit, target.chosen, INSPECT, duration, order.rule)


@compiled
def _longest_task(sim: Sim, order: Row) -> float:
    """The longest time that a member of the job would take by itself."""
    longest = 0.0
    for index in range(order.first_target, order.last_target):
        target = target_at(sim, index)
        unit = unit_at(sim, target.unit)
        if target.chosen == order.job and _is_free(sim, unit, order):
            own = task_at(sim, target.task_if_failed if unit.failed else target.task_if_working)
            longest = max(
                longest, draw_duration(sim, own) * (unit.repair_scale if unit.failed else 1.0)
            )
    return longest


@inlined
def _is_free(sim: Sim, unit: Row, order: Row) -> bool:
    return unit.task == NONE or (order.interrupts != 0 and not task_at(sim, unit.task).is_job)
