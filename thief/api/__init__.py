"""The public functions. Each checks its arguments, calls the library, and hands back data frames."""
