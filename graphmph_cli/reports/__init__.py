"""What each subcommand writes, in each of its formats."""
