#include "../cubes/distances.hpp"
#include "convert.hpp"

namespace graphmph {

void bind_cubes(nb::module_& m) {
    m.def("squared_distances", [](In<uint8_t, 3> mask) {
        return run_and_give([&](Context& c) {
            return squared_distances(c, mask.data(), {mask.shape(0), mask.shape(1), mask.shape(2)});
        });
    });
}

}  // namespace graphmph
