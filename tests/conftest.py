"""Settings for all tests: seeded examples, and processes that start cheaply."""

import compileall
import gc
import os

from hypothesis import HealthCheck, settings

# No test multiplies large matrices, and idle BLAS threads spin in every process that imports numpy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Write the bytecode, as installing does. Under PYTHONDONTWRITEBYTECODE each process would compile."""
    if not hasattr(session.config, "workerinput"):
        for root in ("solver", "encodings"):
            compileall.compile_dir(session.config.rootpath / root, quiet=2)


def pytest_collection_finish():
    """Spare the garbage collector the collected tests and their libraries, which stay to the end."""
    gc.freeze()
