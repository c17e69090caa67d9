"""OR-Tools' CP-SAT, for every model that whole numbers state exactly."""
