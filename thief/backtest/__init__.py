"""The rolling window, its checkpoints and its workers."""
