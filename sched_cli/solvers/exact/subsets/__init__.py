"""Labels over subsets of jobs: the method that fits every model without preemption."""
