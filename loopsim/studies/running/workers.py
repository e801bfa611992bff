"""Where runs are done: in processes on this machine, or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from loopsim.inputs.problems import InputError, Problem
from loopsim.scenario.additions import Additions
from loopsim.scenario.scenario import Scenario
from loopsim.studies.running.fingerprint import code_fingerprint
from loopsim.studies.running.records import Record, Task, perform

_PATIENCE = 20
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# CasADi's symbols are not safe in threads, which a Dask worker may have.
_ONE_RUN_AT_A_TIME = threading.Lock()


def pack(scenario: Scenario) -> bytes:
    """A scenario with all that another process needs to run it, a user's own classes included."""
    import cloudpickle

    return bytes(cloudpickle.dumps((code_fingerprint(), Additions.registered(), scenario)))


def work(packed: bytes, changes: Mapping[str, Any], task: Task) -> Record:
    with _ONE_RUN_AT_A_TIME:
        return perform(_unpack(packed), changes, task)


@lru_cache(maxsize=4)
def _unpack(packed: bytes) -> Scenario:
    code, additions, scenario = pickle.loads(packed)
    if code != code_fingerprint():
        raise ImportError("its loopsim is of another version")
    additions.register()
    assert isinstance(scenario, Scenario)
    return scenario


def core_count() -> int:
    import loky

    return int(loky.cpu_count())


@contextmanager
def local_workers(count: int) -> Iterator[tuple[Executor, int]]:
    """Unlike the standard pool, loky's needs no guard around a user's script."""
    import loky

    pool = loky.ProcessPoolExecutor(
        count, initializer=_serve, initargs=[os.getpid()], env=_ONE_THREAD, timeout=_PATIENCE
    )
    try:
        yield pool, count
    finally:
        pool.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Behind the launcher of a Windows environment, only the pool's timeout can tell.
    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster_workers(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        import distributed
    except ImportError:
        remedy = 'Dask is not installed. Add it with pip install "dask[distributed]".'
        raise cluster_error(address, remedy) from None
    try:
        client = distributed.Client(address, timeout=_PATIENCE / 4, set_as_default=False)
    except (OSError, ValueError):
        remedy = "No scheduler answers there. Start `dask scheduler`, and give its address."
        raise cluster_error(address, remedy) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise cluster_error(
                address, f"It has no workers. Start `dask worker {address}`."
            ) from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def cluster_error(address: str, message: str) -> InputError:
    return InputError([Problem("--scheduler", message, address)], "The command")
