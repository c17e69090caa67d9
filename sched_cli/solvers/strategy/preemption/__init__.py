"""The default strategy for hard problems with preemption or compression."""
