#include "../cells/validate.hpp"
#include "../graph/components.hpp"
#include "../graph/cycles.hpp"
#include "../graph/generators.hpp"
#include "../graph/search.hpp"
#include "../graph/sweep.hpp"
#include "convert.hpp"

namespace graphmph {

namespace {

void bind_plain_graphs(nb::module_& m) {
    m.def("is_filtered_graph", [](In<double, 2> vertices, In<double, 2> at, In<Index, 2> ends) {
        require(at.shape(0) == ends.shape(0) && ends.shape(1) == 2, "each edge needs two ends");
        const Span<Edge> unchecked(reinterpret_cast<const Edge*>(ends.data()), ends.shape(0));
        return run([&](Context& c) {
            return is_filtered_graph(c, plane_grades(vertices), plane_grades(at), unchecked);
        });
    });
    m.def("minimal_graph", [](In<double, 2> vertices, In<double, 2> at, In<Index, 2> ends) {
        require(at.shape(0) == ends.shape(0), "each edge needs a grade");
        Generators left;
        Sweep found = run([&](Context& c) {
            const Grades births = grades(vertices);
            const Span<Grade> planar = plane_grades(at);
            const Span<Edge> all = edges(ends, births.size());
            left = generators_of(c, births, grades(at, births), all);
            const size_t count = left.vertices.size();
            return sweep(c, count, OrderedEdges(c, planar, all, left.label, count), false);
        });
        return nb::make_tuple(to_numpy<double>(std::move(left.grades), 2), give(found.grades),
                              to_numpy<Index>(std::move(found.ends), 0));
    });
}

}  // namespace

void bind_graph(nb::module_& m) {
    bind_plain_graphs(m);
    m.def("colex_order", [](In<double, 2> at) {
        return run_and_give([&](Context& c) { return colex_order(c, grades(at)); });
    });
    m.def("collapse", [](In<double, 2> vertices, In<double, 2> at, In<Index, 2> ends) {
        require(at.shape(0) == ends.shape(0), "each edge needs a grade");
        Collapse result = run([&](Context& c) {
            const Grades births = grades(vertices);
            return collapse(c, births, grades(at, births), edges(ends, births.size()));
        });
        return give_all(result.label, result.survivors, result.edges);
    });
    m.def("generators", [](In<double, 2> vertices, In<double, 2> at, In<Index, 2> ends) {
        require(at.shape(0) == ends.shape(0), "each edge needs a grade");
        Generators left = run([&](Context& c) {
            const Grades births = grades(vertices);
            return generators_of(c, births, grades(at, births), edges(ends, births.size()));
        });
        return nb::make_tuple(give(left.grades).attr("reshape")(-1, vertices.shape(1)),
                              give(left.vertices), give(left.label), give(left.collapsed));
    });
    m.def("sweep", [](In<double, 2> at, In<Index, 2> ends, In<Index> label, size_t vertices) {
        require(at.shape(0) == ends.shape(0), "each edge needs a grade");
        Sweep result = run([&](Context& c) {
            return sweep(c, vertices,
                         OrderedEdges(c, plane_grades(at), edges(ends, label.size()),
                                      indices(label, vertices), vertices));
        });
        return give_all(result.relations, result.grades, result.ends, result.syzygies);
    });
    m.def("cycle_basis", [](size_t vertices, In<double, 2> at, In<Index, 2> ends) {
        require(at.shape(0) == ends.shape(0), "each edge needs a grade");
        Cycles result = run([&](Context& c) {
            return cycle_basis(c, vertices, plane_grades(at), edges(ends, vertices));
        });
        return give_all(result.grades, result.columns);
    });
    m.def("search_product", [](size_t vertices, In<Index, 2> ends, In<Index, 2> ranks) {
        require(ranks.shape(0) == ends.shape(0), "each edge needs a grade");
        return run_and_give([&](Context& c) {
            const ProductOrder order{ranks.data(), ranks.shape(1)};
            return RelationSearch(vertices, edges(ends, vertices), order).relations(c);
        });
    });
    m.def("search_poset", [](size_t vertices, In<Index, 2> ends, In<Index> at,
                             In<uint8_t, 2> sets) {
        require(at.size() == ends.shape(0) && 8 * sets.shape(1) >= sets.shape(0), "bad order");
        return run_and_give([&](Context& c) {
            const FiniteOrder order{indices(at, sets.shape(0)).begin(), sets.data(), sets.shape(1)};
            return RelationSearch(vertices, edges(ends, vertices), order).relations(c);
        });
    });
    m.def("components", [](size_t vertices, In<Index, 2> ends) {
        Components result =
            run([&](Context& c) { return components(c, vertices, edges(ends, vertices)); });
        return give_all(result.root, result.ended_root);
    });
}

}  // namespace graphmph
