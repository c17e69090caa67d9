"""The first schedules, by dispatch rules in plain Python. Local search starts from them."""
