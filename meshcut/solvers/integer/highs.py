"""SciPy's HiGHS, made stoppable.

HiGHS cannot be interrupted and looks at its clock only now and then, so anything long runs in a process
that can be ended. That process runs this file as a script, which therefore imports nothing of the package.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from tempfile import TemporaryFile
from typing import Any, NamedTuple

_SMALL = 3000  # variables with which a program is first tried without the cost of starting a process
_QUICK = 0.7  # seconds for that try
_GRACE = 0.7  # seconds after the time limit for HiGHS to hand over what it has
_SHARE = 0.85  # of the time left, for HiGHS in its own process: it overruns, and what comes too late is lost
_TICK = 0.02


class Answer(NamedTuple):
    x: Any  # the best solution found, or None
    bound: float  # no solution is better
    optimal: bool


def _run(program: dict[str, Any], deadline: float) -> tuple[Any, float, bool]:
    from scipy.optimize import milp

    options = {"mip_rel_gap": 0.0, "presolve": False, "time_limit": max(deadline - time.time(), 0.0)}
    result = milp(**program, options=options)
    bound = result.get("mip_dual_bound")
    return result.x, bound if bound is not None and math.isfinite(bound) else -math.inf, result.status == 0


def _run_apart(program: dict[str, Any], deadline: float, stopped: Callable[[], bool]) -> Answer | None:
    command = [sys.executable, "-P", __file__]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with TemporaryFile() as reply:
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=reply, env=environment)
        assert child.stdin is not None
        try:
            with suppress(OSError):  # a dead child: EPIPE, or on Windows EINVAL; the exit status tells of it
                pickle.dump((program, deadline), child.stdin)
                child.stdin.flush()
            while child.poll() is None and not stopped():
                time.sleep(_TICK)
            status = child.wait(_GRACE if deadline < math.inf else 0)
        except subprocess.TimeoutExpired:
            return Answer(None, -math.inf, False)
        finally:
            child.kill()
            child.wait()
            with suppress(OSError):
                child.stdin.close()
        reply.seek(0)
        return Answer(*pickle.load(reply)) if status == 0 else None


def minimise(program: dict[str, Any], deadline: float, stopped: Callable[[], bool]) -> Answer | None:
    """Run `scipy.optimize.milp(**program)` until a wall-clock time. None if its process dies."""
    early = Answer(None, -math.inf, False)
    if len(program["c"]) <= _SMALL:
        early = Answer(*_run(program, min(deadline, time.time() + _QUICK)))
    if early.optimal or stopped() or time.time() >= deadline:
        return early
    now = time.time()
    late = _run_apart(program, now + _SHARE * (deadline - now), stopped)
    if late is None or late.optimal:
        return late
    solutions = [answer.x for answer in (early, late) if answer.x is not None]
    return Answer(min(solutions, key=program["c"].dot, default=None), max(early.bound, late.bound), False)


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


def _serve() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # On Windows, loading a library that looks at stdin waits for any pending read of it. So SciPy loads first.
    import_module("scipy.optimize")
    reply = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS prints now and then, whatever its options
    question = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with open(reply, "wb") as stream:
        pickle.dump(_run(*question), stream)


if __name__ == "__main__":
    _serve()
