"""Two runs of a project side by side, for `thief compare`."""
