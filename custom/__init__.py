"""Your own models. docs/models.md shows how to write one and name it in params.yaml."""
