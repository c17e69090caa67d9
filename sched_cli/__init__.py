"""An exact solver for machine scheduling with competing agents."""
