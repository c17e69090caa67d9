"""Schedules in which a job may run in several pieces."""
