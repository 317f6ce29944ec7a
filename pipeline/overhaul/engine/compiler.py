"""How the engine's plain Python functions become machine code.

Every function takes records, never arrays: the `SIM` record holds each table's address, so a call
passes one pointer and counts no references. The same functions run uncompiled, with bounds checks,
under NUMBA_DISABLE_JIT=1; `sim` is then an object that has the tables as attributes.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from llvmlite import ir
from numba import from_dtype, types
from numba.core import compiler, registry
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, type_callable

from overhaul.engine.layout import CACHE_LINE, TABLES, Row, Sim

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    """For the path that every event takes. Forced inlining is worth about half of its speed."""
    return _callable_from_kernel(function, inline=True)


def compiled(function: Function) -> Function:
    """For what only some studies use: kept out of line, it leaves the others' loop small."""
    return _callable_from_kernel(function, inline=False)


@cache
def _library() -> Any:
    """One library for all functions, so that each is optimised once.

    `njit` gives each function its own and optimises it again with every caller above it, which
    for an engine of many small functions takes several times as long.
    """
    return registry.cpu_target.target_context.codegen().create_library("overhaul")


def _callable_from_kernel(function: Function, inline: bool) -> Function:
    @cache
    def lowered(argument_types: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.forceinline, flags.error_model, flags.nrt = inline, "numpy", False
        flags.no_rewrites = True  # they are for arrays, and take a tenth of the time to compile
        target = registry.cpu_target
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(
            *contexts, function, argument_types, None, flags, {}, library=_library()
        )

    class _Typing(AbstractTemplate):
        key = function

        def generic(self, argument_types: Any, _: Any) -> Any:
            return lowered(
                tuple(_widened(types.unliteral(each)) for each in argument_types)
            ).signature

    infer_global(function, types.Function(_Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def _lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if context.active_code_library is not _library():
            context.add_linking_libs([_library()])
        _keep_small(builder.function)
        return context.call_internal(builder, lowered(signature.args).fndesc, signature, arguments)

    return function


def _widened(argument: Any) -> Any:
    """One version of a function serves all signed integers."""
    return types.int64 if argument in types.signed_domain else argument


def _keep_small(function: ir.Function) -> None:
    """The engine's loops turn once or twice, so unrolling them only costs, as do jump tables."""
    function.attributes.add("optsize")
    if "alwaysinline" not in function.attributes:
        function.attributes.add("noinline")
    set.add(function.attributes, '"no-jump-tables"="true"')  # llvmlite refuses what it cannot name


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
        _keep_small(builder.function)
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
        (sim_type, index_type), byte, word = (
            signature.args,
            ir.IntType(8).as_pointer(),
            ir.IntType(32),
        )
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


prefetch_unit = _prefetch_of("units", 3)
prefetch_task = _prefetch_of("tasks", 2)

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
pick_at = _rows_of("picks")
key_at = _rows_of("keys")
gate_stack_at = _rows_of("gate_stack")
value_stack_at = _rows_of("value_stack")
agenda_at = _rows_of("agenda")
trace_at = _rows_of("trace")
