"""One subcommand over many files."""
