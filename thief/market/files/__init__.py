"""Read market data from files as people download them. `table.read_table` reads any dated table by itself."""

from thief.market.files.reader import inspect_files, read_files

__all__ = ["inspect_files", "read_files"]
