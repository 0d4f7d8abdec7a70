"""Your own models and functions. docs/extending.md shows how to write them and name them in params.yaml."""
