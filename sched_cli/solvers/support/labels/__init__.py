"""Labels on a lattice: each state keeps its nondominated partial schedules."""
