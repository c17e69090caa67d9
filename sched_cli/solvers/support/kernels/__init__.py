"""Hot loops, written once: compiled by numba for large work, and interpreted on exact numbers otherwise."""
