"""The schema of `run`, which changes no result."""

from pydantic import Field

from thief.support.settings import Settings


class RunParams(Settings):
    workers: int = Field(default=0, ge=0, le=1024)
    device: str = "cpu"
    scheduler: str | None = None
