"""One day's forecast and schedule, from the project's current data."""
