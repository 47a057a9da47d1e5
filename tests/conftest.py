"""Workers of pytest-xdist already fill the cores, and threads of BLAS would only spin."""

import os

if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
