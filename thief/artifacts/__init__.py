"""The files that stages hand to each other. docs/artifacts.md gives their formats."""
