// The dual graph of a complex that lies in a sphere of its own dimension.
//
// It has a vertex for each top cell and an edge for each wall between two, present wherever that
// cell is absent. So the ranks of the values run against the grades, and each cell is there once
// either parameter has reached its rank. To give all things one grade, a cell becomes a node for x
// and a node for y, joined by a connector; and a wall becomes an arc between the nodes of x, and
// one between those of y.
#pragma once

#include "../support/arrays.hpp"

namespace graphmph {

inline constexpr Index always = 0;   // the rank of a wall in the parameter that is not its own
inline constexpr Index outside = 1;  // the rank of a cell that is never born

struct Arc {
    Index u, v, x, y;
};

// In place of a height, for a relation whose `v` has had no other arc.
inline constexpr Index to_leaf = -2;

// Reads a value only to have it in the cache. Some processors drop most of a burst of prefetches.
inline void fetch(const volatile Index& value) { [[maybe_unused]] const Index copy = value; }

}  // namespace graphmph
