"""What is read off a resolution."""
