"""The files that stages hand to each other. docs/pipeline.md gives their formats."""
