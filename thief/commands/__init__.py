"""One file a subcommand. Each imports heavy code inside its function, so that `thief --help` answers at once."""
