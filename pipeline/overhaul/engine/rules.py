"""Carrying out a rule: first choose what each target gets, then start it all."""

from overhaul.engine.ageing import update_age
from overhaul.engine.agenda import put_on_agenda, stop
from overhaul.engine.compiler import (
    compiled,
    link_at,
    order_at,
    tally_at,
    target_at,
    task_at,
    unit_at,
)
from overhaul.engine.formulas import evaluate
from overhaul.engine.layout import (
    FOLLOW_RULE,
    LEAVE,
    LEFT_FAILED,
    NONE,
    PASS,
    RULES_DISAGREE,
    Row,
    Sim,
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
def _choose(sim: Sim, order: Row) -> int:
    """Mark each target's task, and return the target that is the order's own source."""
    own = NONE
    for index in range(order.first_target, order.last_target):
        target = target_at(sim, index)
        if target.unit == order.source:
            own = index
        if own == index and order.spares_source:
            target.chosen = PASS
        elif order.guard == NONE or evaluate(sim, order.guard, target.unit) != 0:
            target.chosen = target.task
        else:
            target.chosen = target.otherwise
    return own


@compiled
def _start_chosen(sim: Sim, order: Row) -> None:
    started = job_started = False
    effect, duration = 0, 0.0
    for index in range(order.first_target, order.last_target):
        target = target_at(sim, index)
        unit = unit_at(sim, target.unit)
        if target.chosen < 0 or not _is_free(sim, unit, order):
            continue
        started = True
        if target.chosen != order.job:
            start_task_now(sim, unit, target.chosen, order.rule)
            continue
        if not job_started:
            job, job_started = task_at(sim, order.job), True
            charge(sim, job, NONE)
            duration = _longest_task(sim, order) if job.takes_longest else draw_duration(sim, job)
            effect = draw_effect(job)
        tally_at(sim, target.tally + unit.failed).value += 1
        update_age(sim, unit)
        occupy(sim, unit, order.job, effect, duration, order.rule)
    if not started:
        return
    for link in range(order.first_follower, order.last_follower):
        index = link_at(sim, link).value
        if not order_at(sim, index).queued:
            order_at(sim, index).queued = 1
            put_on_agenda(sim, FOLLOW_RULE, index)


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


@compiled
def _is_free(sim: Sim, unit: Row, order: Row) -> bool:
    return unit.task == NONE or (order.interrupts != 0 and not task_at(sim, unit.task).is_job)
