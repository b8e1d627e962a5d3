// The spaces that Python holds. It numbers points as it gave them; a cloud's kernels number them
// in tree order.
#pragma once

#include "../rips/space.hpp"
#include "../rips/sparse_space.hpp"
#include "convert.hpp"

namespace graphmph {

// Holds on to the array, because a matrix is not copied.
struct HeldSpace : Space {
    HeldSpace(Space&& space, In<double, 2> data) : Space(std::move(space)), data(std::move(data)) {}
    In<double, 2> data;
};

}  // namespace graphmph
