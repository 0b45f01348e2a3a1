"""Compiling kernels before they are called. Numba compiles on one thread, so other processes do it, into the cache.

`catalog` lists the kernels with the types that they are called with, and which of them each kind of run needs. `worker`
is the program that compiles some. `ahead` starts it beside a first run, and `command` is `meshcut compile`.
"""
