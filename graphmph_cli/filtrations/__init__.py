"""From records to filtrations, which offer the engines a graph or a chain complex."""
