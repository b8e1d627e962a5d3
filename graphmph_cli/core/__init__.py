"""What every floor shares: errors, options, numbers, limits, threads and progress."""
