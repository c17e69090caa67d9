"""Weighted completion time where some jobs must all end by one time, as under a bound on a makespan."""
