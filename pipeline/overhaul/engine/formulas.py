"""Formulas of the system's state: guards, hazard factors and the weights of prices."""

import numpy as np

from overhaul.engine import layout as op
from overhaul.engine.ageing import age_of
from overhaul.engine.agenda import stop
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import BAD_FORMULA, NONE, Row, Sim
from overhaul.engine.rows import component_at, crew_at, pool_at, step_at, unit_at, value_stack_at


@compiled
def evaluate(sim: Sim, formula: int, unit: int) -> float:
    """The value of the formula that begins at this step, for the unit in question."""
    depth, position = 0, formula
    while step_at(sim, position).code != op.END:
        step = step_at(sim, position)
        if step.code < op.NEGATE:
            value = _reading(sim, step, unit)
        elif step.code < op.ADD:
            depth -= 1
            value = _unary(step.code, value_stack_at(sim, depth).value)
        elif step.code < op.CHOOSE:
            depth -= 2
            left, right = value_stack_at(sim, depth).value, value_stack_at(sim, depth + 1).value
            value = _binary(step.code, left, right)
        else:
            depth -= 3
            holds = value_stack_at(sim, depth).value != 0
            value = value_stack_at(sim, depth + (1 if holds else 2)).value
        value_stack_at(sim, depth).value = value
        depth += 1
        position += 1
    value = value_stack_at(sim, 0).value
    if not np.isfinite(value):
        stop(sim, BAD_FORMULA, formula, NONE)
    return value


@inlined
def _reading(sim: Sim, step: Row, unit_in_question: int) -> float:
    if step.code == op.CONSTANT:
        return step.value
    if step.code == op.TIME:
        return sim.now
    if step.code == op.CYCLE_TIME:
        return sim.now - sim.cycle_start
    if step.code == op.STOCK:
        return float(pool_at(sim, step.index).stock)
    if step.code == op.FREE_CREWS:
        crew = crew_at(sim, step.index)
        return float(max(crew.count - crew.busy - crew.line.length, 0))
    if step.code >= op.COUNT_FAILED:
        component = component_at(sim, step.index)
        if step.code == op.COUNT_FAILED:
            return component.failed - step.value * component.unnoticed
        down = component.down - step.value * component.seem_up
        return (
            down
            if step.code == op.COUNT_DOWN
            else component.last_unit - component.first_unit - down
        )
    unit = unit_at(sim, unit_in_question if step.index == NONE else step.index)
    if step.code == op.AGE:
        return unit.true_age if unit.unnoticed and not step.value else age_of(sim, unit)
    if step.code == op.REPAIRS:
        return float(unit.repairs)
    if step.code == op.SERVICES:
        return float(unit.services)
    if step.code == op.IS_FAILED:
        return unit.failed - step.value * unit.unnoticed
    return 1 - unit.down + step.value * unit.seems_up


@compiled
def _unary(code: int, x: float) -> float:
    if code == op.NEGATE:
        return -x
    if code == op.NOT:
        return 1.0 * (x == 0)
    if code == op.SQRT:
        return np.sqrt(x)
    if code == op.EXP:
        return np.exp(x)
    if code == op.LOG:
        return np.log(x)
    if code == op.ABS:
        return abs(x)
    return np.floor(x) if code == op.FLOOR else np.ceil(x)


@inlined
def _binary(code: int, x: float, y: float) -> float:
    if code == op.ADD:
        return x + y
    if code == op.SUBTRACT:
        return x - y
    if code == op.MULTIPLY:
        return x * y
    if code == op.DIVIDE:
        return x / y
    if code == op.POWER:
        return x**y
    if code == op.MIN:
        return min(x, y)
    if code == op.MAX:
        return max(x, y)
    if code == op.AND:
        return 1.0 * (x != 0 and y != 0)
    if code == op.OR:
        return 1.0 * (x != 0 or y != 0)
    # Ages are sums of rounded times, so 0.1 + 0.2 has to equal 0.3 here.
    equal = x == y or abs(x - y) <= 1e-11 * min(abs(x), abs(y))
    if code == op.EQUAL:
        return 1.0 * equal
    return 1.0 * ((x < y and not equal) if code == op.LESS else (x < y or equal))
