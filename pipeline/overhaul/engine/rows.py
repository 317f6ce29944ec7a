"""Reaching the tables from compiled code: `unit_at(sim, index)` and its like.

Every function takes records, never arrays: the `SIM` record holds each table's address, so a call
passes one pointer and counts no references. Uncompiled, `sim` is an object that has the tables as
attributes.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.extending import lower_builtin, type_callable

from overhaul.engine.compiler import keep_small
from overhaul.engine.layout import CACHE_LINE, TABLES, Row, Sim


def _constant_field(context: Any, builder: Any, sim_type: Any, sim: Any, field: str) -> Any:
    """Read a field, with the promise that no store changes it while the kernel runs."""
    value = context.get_getattr(sim_type, field)(context, builder, sim_type, sim, field)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def has_extras(sim: Sim) -> bool:
    """False in a model that needs none of what `tables` lists as extras.

    Code under a test of this knows the answer, so the loop has a copy without the branches that
    it guards. Put it before any check that most studies would pass over at every event.
    """
    return bool(sim.has_extras)


type_callable(has_extras)(lambda context: lambda sim: types.boolean)


@lower_builtin(has_extras, types.Record)
def _has_extras(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = _constant_field(context, builder, signature.args[0], arguments[0], "has_extras")
    return builder.icmp_unsigned("!=", value, value.type(0))


def _rows_of(table: str) -> Callable[[Sim, Any], Row]:
    record = from_dtype(TABLES[table])

    def row_at(sim: Sim, index: Any) -> Row:
        return getattr(sim, table)[index]

    @type_callable(row_at)
    def _typing(context: Any) -> Any:
        return lambda sim, index: record

    @lower_builtin(row_at, types.Record, types.Integer)
    def _lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sim_type, index_type = signature.args
        keep_small(builder.function)
        address = _constant_field(context, builder, sim_type, arguments[0], f"{table}_address")
        rows = builder.inttoptr(address, ir.PointerType(context.get_data_type(record)))
        return builder.gep(rows, [context.cast(builder, arguments[1], index_type, types.intp)])

    return row_at


def _prefetch_of(table: str, lines: int) -> Callable[[Sim, Any], None]:
    """A hint to load a row's first cache lines. It reads nothing, so any index is safe."""

    def prefetch(sim: Sim, index: Any) -> None:
        pass

    type_callable(prefetch)(lambda context: lambda sim, index: types.none)

    @lower_builtin(prefetch, types.Record, types.Integer)
    def _lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sim_type, index_type = signature.args
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = _constant_field(context, builder, sim_type, arguments[0], f"{table}_address")
        index = context.cast(builder, arguments[1], index_type, types.int64)
        row = builder.add(address, builder.mul(index, index.type(TABLES[table].itemsize)))
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        for line in range(lines):
            start = builder.inttoptr(builder.add(row, row.type(line * CACHE_LINE)), byte)
            builder.call(hint, [start, word(0), word(3), word(1)])  # to read, into L1, as data
        return context.get_dummy_value()

    return prefetch


prefetch_unit = _prefetch_of("units", 2)
prefetch_unit_with_life = _prefetch_of("units", 4)
prefetch_unit_with_extras = _prefetch_of("units", 8)
prefetch_task = _prefetch_of("tasks", 1)
prefetch_task_with_time = _prefetch_of("tasks", 3)
prefetch_ticket = _prefetch_of("tickets", 2)
prefetch_need = _prefetch_of("needs", 2)
prefetch_component = _prefetch_of("components", 1)
prefetch_gate = _prefetch_of("gates", 1)
prefetch_order = _prefetch_of("orders", 1)
prefetch_tally = _prefetch_of("tallies", 1)
prefetch_event = _prefetch_of("events", 1)
prefetch_draw = _prefetch_of("draws", 1)
prefetch_draws = _prefetch_of("draws", 3)
prefetch_key = _prefetch_of("keys", 1)

unit_at = _rows_of("units")
component_at = _rows_of("components")
task_at = _rows_of("tasks")
weight_at = _rows_of("weights")
gate_at = _rows_of("gates")
alarm_at = _rows_of("alarms")
clock_at = _rows_of("clocks")
order_at = _rows_of("orders")
target_at = _rows_of("targets")
standby_at = _rows_of("standbys")
phase_at = _rows_of("phases")
mission_at = _rows_of("missions")
copula_at = _rows_of("copulas")
outcome_at = _rows_of("outcomes")
gauge_at = _rows_of("gauges")
monitor_at = _rows_of("monitors")
need_at = _rows_of("needs")
ticket_at = _rows_of("tickets")
pool_at = _rows_of("pools")
crew_at = _rows_of("crews")
period_at = _rows_of("periods")
contract_at = _rows_of("contracts")
twin_at = _rows_of("twins")
shipment_at = _rows_of("shipments")
event_at = _rows_of("events")
step_at = _rows_of("steps")
link_at = _rows_of("links")
time_at = _rows_of("times")
tally_at = _rows_of("tallies")
verdict_at = _rows_of("verdicts")
draw_at = _rows_of("draws")
key_at = _rows_of("keys")
winner_ahead_at = _rows_of("winners_ahead")
gate_stack_at = _rows_of("gate_stack")
value_stack_at = _rows_of("value_stack")
agenda_at = _rows_of("agenda")
trace_at = _rows_of("trace")
