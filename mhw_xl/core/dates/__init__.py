"""Currencies and their indices, calendars, tenors, conventions and schedules."""
