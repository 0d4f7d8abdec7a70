"""A market's data: its files and downloads, read into columns."""
