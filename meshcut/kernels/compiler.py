"""Numba's compiler, without work that a kernel does not gain from. It is all that a user's first run waits for.

Only private methods are overridden, none is called that Numba may drop, so another version at worst does the work.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LeanLibrary(JITCodeLibrary):
    def add_ir_module(self, ir_module: Any) -> None:
        """The wrapper that unpacks Python's arguments is not optimised, and so gets no second copy of the kernel."""
        if ir_module.name == "wrapper":
            for function in ir_module.functions:
                if function.blocks:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, ll_module: Any) -> None:
        if ll_module.name != "wrapper":
            super()._optimize_functions(ll_module)


class LeanCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _LeanLibrary(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)
