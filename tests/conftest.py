"""The tests run with the settings that the command gives itself."""

import gc
import os

gc.set_threshold(100_000, 50, 100)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
