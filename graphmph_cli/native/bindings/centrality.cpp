#include "../graph/centrality.hpp"

#include "convert.hpp"

namespace graphmph {

void bind_centrality(nb::module_& m) {
    m.def("closeness", [](nb::handle lists) {
        const Columns neighbours = columns(lists, nb::len(lists));
        return run_and_give([&](Context& c) { return closeness(c, neighbours); });
    });
    m.def("squared_diagonal", [](nb::handle lists, In<double> coefficients) {
        const Columns neighbours = columns(lists, nb::len(lists));
        require(coefficients.size() > 0, "a polynomial needs a coefficient");
        return run_and_give([&](Context& c) {
            return squared_diagonal(c, neighbours, {coefficients.data(), coefficients.size()});
        });
    });
}

}  // namespace graphmph
