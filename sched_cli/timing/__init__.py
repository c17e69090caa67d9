"""From orders to times. The `rule` places one operation or batch; kernels call it, and so does the exact `floor`."""
