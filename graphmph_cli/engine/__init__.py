"""From a graph or a chain complex to its minimal resolution."""
