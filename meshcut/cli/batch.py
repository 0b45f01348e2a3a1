"""Many meshes, each in a worker process, so that even a crash costs only its own mesh.

A `ProcessPoolExecutor` fails every waiting job when one worker dies, and cannot tell which job it had. So the
pool here is one of threads, and each thread talks to a process of its own.
"""

import multiprocessing
import os
import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Self

from ..kernels.threads import SETTING, thread_count
from .interrupts import exiting_on_interrupt
from .job import Report, run_job

_LIBRARY_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def _serve(connection: Connection, options: Namespace, announce: bool, threads: int) -> None:
    """Answer each index with its report, until the command hangs up."""
    os.environ[SETTING] = str(threads)
    for name in _LIBRARY_SETTINGS:  # NumPy reads these when it is imported, which is yet to come
        os.environ.setdefault(name, str(threads))
    with exiting_on_interrupt(), suppress(EOFError, ConnectionError):
        while True:
            connection.send(run_job(options, connection.recv(), None, announce=announce))
            announce = False


def _hold_back_interrupts() -> None:
    """Block SIGINT in this thread and its workers, which would print tracebacks while starting up."""
    if os.name == "posix":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # starting it would unblock the signal
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


class _Worker:
    def __init__(self, options: Namespace, announce: bool, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, options, announce, threads), daemon=True)
        self.process.start()
        theirs.close()

    def cause_of_death(self) -> str:
        self.process.join()
        code = self.process.exitcode or 0
        how = f"was ended by signal {-code}" if code < 0 else f"exited with status {code}"
        return f"its worker process {how}; if memory ran out, use fewer --jobs"


class Batch:
    """The jobs of one command. Leaving the context ends those that are still running."""

    def __init__(self, options: Namespace) -> None:
        self._options = options
        jobs = min(1 if options.jobs is None else options.jobs or thread_count(), len(options.meshes))
        self._share = max(thread_count() // jobs, 1)  # the threads of each worker
        self._threads = ThreadPoolExecutor(jobs, initializer=_hold_back_interrupts)
        self._own = threading.local()
        self._workers: list[_Worker] = []
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for worker in self._workers:
                worker.process.terminate()
        for worker in self._workers:
            worker.process.join(0.3)
            worker.process.kill()

    def _worker(self) -> _Worker:
        """This thread's worker, or a new one if that is dead."""
        with self._lock:
            if self._closed:
                raise InterruptedError
            if not hasattr(self._own, "worker") or not self._own.worker.process.is_alive():
                self._own.worker = _Worker(self._options, not self._workers and not self._options.quiet, self._share)
                self._workers.append(self._own.worker)
            return self._own.worker

    def _run(self, index: int) -> Report:
        file = self._options.meshes[index]
        try:
            worker = self._worker()
        except OSError as error:
            return {"file": file, "error": f"cannot start a worker process: {error}; use fewer --jobs"}
        try:
            worker.connection.send(index)
            return worker.connection.recv()
        except (EOFError, OSError):
            return {"file": file, "error": worker.cause_of_death()}

    def reports(self) -> Iterator[Report]:
        """The reports in the order of the files, each as soon as it and those before it are done."""
        return self._threads.map(self._run, range(len(self._options.meshes)))
