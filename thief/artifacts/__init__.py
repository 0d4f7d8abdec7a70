"""The files that stages hand to each other. docs/formats.md gives their formats."""
