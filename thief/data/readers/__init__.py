"""Read market data from files as people download them. `table.read_table` reads any dated table by itself."""

from thief.data.readers.reader import inspect_files, read_files
from thief.data.readers.weather import read_weather

__all__ = ["inspect_files", "read_files", "read_weather"]
