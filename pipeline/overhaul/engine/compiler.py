"""How the engine's plain Python functions become machine code.

The same functions run uncompiled, with bounds checks, under NUMBA_DISABLE_JIT=1.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import codegen, compiler, registry, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    """For the path that every event takes. Forced inlining is worth about half of its speed."""
    return _callable_from_kernel(function, inline=True)


def compiled(function: Function) -> Function:
    """For what only some studies use: kept out of line, it leaves the others' loop small."""
    return _callable_from_kernel(function, inline=False)


def fused(function: Function) -> Function:
    """Inlined, and a product that is added to something may be rounded once only."""
    return _callable_from_kernel(function, inline=True, fuse=True)


class _Library(codegen.JITCodeLibrary):
    """One library for all functions, which only collects them: the kernel optimises them, once.

    `njit` gives each function its own and optimises it again with every caller above it, which
    for an engine of many small functions takes several times as long.
    """

    def add_ir_module(self, module: ir.Module) -> None:
        _tell_fields_apart(module)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _library() -> _Library:
    return _Library(registry.cpu_target.target_context.codegen(), "overhaul")


def _link_privately(context: Any) -> None:
    """The kernel takes the functions in as its own, which lets the compiler cheapen their calls."""
    context.add_linking_libs([_library()])
    kernel = context.active_code_library

    def optimise() -> None:
        for function in kernel._final_module.functions:
            if function.linkage.name == "linkonce_odr" and "overhaul" in function.name:
                function.linkage = "internal"
        type(kernel)._optimize_final_module(kernel)

    kernel._optimize_final_module = optimise


class _Pipeline(compiler.CompilerBase):
    """Numba's passes, without those for what the engine lacks: arrays, closures, exceptions."""

    def define_pipelines(self) -> list[PassManager]:
        passes = PassManager("overhaul")
        for each in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.IRLegalization,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(each)
        passes.finalize()
        return [passes]


def _callable_from_kernel(function: Function, inline: bool, fuse: bool = False) -> Function:
    @cache
    def lowered(argument_types: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.forceinline, flags.error_model, flags.nrt = inline, "numpy", False
        flags.fastmath = {"contract"} if fuse else False
        target = registry.cpu_target
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(
            *contexts, function, argument_types, None, flags, {}, _library(), _Pipeline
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
            _link_privately(context)
        keep_small(builder.function)
        return _call(context, builder, lowered(signature.args).fndesc, arguments)

    return function


def _call(context: Any, builder: Any, callee: Any, arguments: Any) -> Any:
    """Numba's call, without the test for an exception: the engine raises none."""
    function = context.declare_function(builder.module, callee)
    with builder.goto_entry_block():
        result, exception = (builder.alloca(each.type.pointee) for each in function.args[:2])
    packed = context.get_arg_packer(callee.argtypes).as_arguments(builder, arguments)
    builder.call(function, [result, exception, *packed])
    return context.get_returned_value(builder, callee.restype, builder.load(result))


def _tell_fields_apart(module: ir.Module) -> None:
    """Promise that a store to one field changes no other, so that values can stay in registers.

    Numba reaches a field as so many bytes into a record of so many, and these two numbers name it.
    """
    root = module.add_metadata(["fields"])
    blocks = (block for function in module.functions for block in function.blocks)
    for access in (instruction for block in blocks for instruction in block.instructions):
        if not isinstance(access, ir.LoadInstr | ir.StoreInstr):
            continue
        address = access.operands[-1]
        while isinstance(address, ir.CastInstr) and address.opname == "bitcast":
            address = address.operands[0]
        record = address.pointer.type.pointee if isinstance(address, ir.GEPInstr) else None
        if isinstance(record, ir.ArrayType) and record.element == ir.IntType(8):
            name, zero = f"{record.count}+{address.indices[1].constant}", ir.IntType(64)(0)
            field = module.add_metadata([name, root, zero])
            access.set_metadata("tbaa", module.add_metadata([field, field, zero]))


def _widened(argument: Any) -> Any:
    """One version of a function serves all signed integers."""
    return types.int64 if argument in types.signed_domain else argument


def keep_small(function: ir.Function) -> None:
    """The engine's loops turn once or twice, so unrolling them only costs, as do jump tables."""
    function.attributes.add("optsize")
    if "alwaysinline" not in function.attributes:
        function.attributes.add("noinline")
    set.add(function.attributes, '"no-jump-tables"="true"')  # llvmlite refuses what it cannot name
