"""Numba's compiler, without the work that our kernels do not gain from. It is all that a user's first run waits for.

Where a private method is overridden, a version of Numba without it merely does that work. Together the shortcuts save
about a quarter of the time, and leave the machine code of the loops as fast as it was.
"""

import operator
from collections.abc import Callable
from types import CodeType
from typing import Any

from numba import types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import IRProcessing
from numba.extending import intrinsic


class _KernelLibrary(JITCodeLibrary):
    """The wrapper that unpacks Python's arguments is not optimised, and so gets no second copy of the kernel."""

    def add_ir_module(self, ir_module: Any) -> None:
        if ir_module.name == "wrapper":
            for function in ir_module.functions:
                if function.blocks:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, ll_module: Any) -> None:
        """The passes over the whole module do the same again."""
        ll_module.data_layout = str(self.codegen.target_data)


class _StepLibrary(JITCodeLibrary):
    """A step is only ever inlined, so it needs no last round of optimising and no machine code of its own."""

    _to_inline: Any = None

    def _optimize_final_module(self) -> None:
        self._to_inline = self._final_module.clone()
        for module, linkage in ((self._to_inline, "linkonce_odr"), (self._final_module, "available_externally")):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return super()._get_module_for_linking() if self._to_inline is None else self._to_inline


def _chooser(is_better: Callable[[Any, Any], bool]) -> Any:
    """`min` or `max` of two numbers as two instructions. As in Python, a tie or a NaN gives the first."""

    def choose(typing_context: Any, first: Any, second: Any) -> Any:
        kind = typing_context.unify_types(first, second)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            a, b = (context.cast(builder, *typed, kind) for typed in zip(arguments, signature.args, strict=True))
            compare = context.get_function(is_better, types.boolean(kind, kind))
            return builder.select(compare(builder, (b, a)), b, a)

        return None if kind is None else (kind(first, second), emit)

    return intrinsic(choose)


_CHOOSERS = {min: _chooser(operator.lt), max: _chooser(operator.gt)}


@register_pass(mutates_CFG=False, analysis_only=False)
class _InlineChoices(FunctionPass):
    """Numba would compile a function of its own for `min` and `max` of each pair of types."""

    _name = "meshcut_inline_choices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            loaded = {each.target.name: each.value for each in block.find_insts(ir.Assign)}
            for call in block.find_exprs("call"):
                callee: Any = loaded.get(call.func.name)
                is_builtin = isinstance(callee, ir.Global) and (callee.value is min or callee.value is max)
                is_temporary = call.func.name.startswith("$")  # so no other call uses it
                if is_builtin and is_temporary and len(call.args) == 2 and not call.kws and call.vararg is None:
                    callee.name, callee.value = f"{callee.name}_of_two", _CHOOSERS[callee.value]
        return True


class LeanCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        kind = _StepLibrary if self.state.flags.no_cpython_wrapper else _KernelLibrary
        self.state.library = kind(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)

    def _needless_passes(self) -> set[str]:
        """What cannot allocate has no array expressions to fuse, and most kernels define no functions."""
        if self.state.flags.nrt:
            return set()
        has_closures = any(isinstance(constant, CodeType) for constant in self.state.func_id.code.co_consts)
        return {"nopython_rewrites"} | (set() if has_closures else {"inline_closure_likes"})

    def define_pipelines(self) -> list[Any]:
        pipelines, needless = super().define_pipelines(), self._needless_passes()
        for pipeline in pipelines:
            pipeline.passes = [entry for entry in pipeline.passes if entry[0].name() not in needless]
            pipeline.add_pass_after(_InlineChoices, IRProcessing)
            pipeline.finalize()
        return pipelines
