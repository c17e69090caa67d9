"""Branch and bound over linear programs. Each model fixes some kind of order, under which the rest is linear."""
