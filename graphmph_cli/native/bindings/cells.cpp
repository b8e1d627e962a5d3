#include "../algebra/select.hpp"
#include "../cells/copies.hpp"
#include "../cells/dense_domination.hpp"
#include "../cells/domination.hpp"
#include "../cells/simplices.hpp"
#include "../cells/validate.hpp"
#include "../dual/listed.hpp"
#include "../support/gather.hpp"
#include "convert.hpp"

namespace graphmph {
namespace {

// Two adjacent levels, each with a Ragged of grades, and the boundary between them.
struct Incidence {
    Grades at, face_at;
    Lists<double> births, face_births;
    Columns boundary;

    Incidence(nb::handle cells, nb::handle matrix, nb::handle faces)
        : at(grades(nb::cast<In<double, 2>>(cells.attr("values"), false))),
          face_at(grades(nb::cast<In<double, 2>>(faces.attr("values"), false), at)),
          births(ragged<double>(cells, at.parameters)),
          face_births(ragged<double>(faces, at.parameters)),
          boundary(columns(matrix, face_births.size())) {
        require(births.size() == boundary.size(), "each cell needs a boundary");
        for (const auto& lists : {births, face_births})
            require(lists.offsets || lists.width == 1, "several grades need offsets");
    }
};

Columns simplices(const In<Index, 2>& vertices) {
    require(vertices.shape(1) > 0, "a simplex needs a vertex");
    return {vertices.data(), nullptr, vertices.shape(0), vertices.shape(1)};
}

}  // namespace

static void bind_gathers(nb::module_& m) {
    m.def("take_rows", [](In<double, 2> rows, In<Index> chosen) {
        Array<double> taken = run(
            [&](Context& c) { return take_rows(c, grades(rows), indices(chosen, rows.shape(0))); });
        return to_numpy<double>(std::move(taken), rows.shape(1));
    });
    m.def("stacked", [](In<double, 2> first, In<double, 2> second) {
        const Span<Grade> top = plane_grades(first), bottom = plane_grades(second);
        Array<Grade> both(top.size() + bottom.size());
        std::copy(bottom.begin(), bottom.end(), std::copy(top.begin(), top.end(), both.begin()));
        return give(both);
    });
    m.def("identity", [](uint32_t size) { return to_numpy<Index>(identity(size)); });
    m.def("positions", [](In<Index> order, size_t size) {
        return to_numpy<Index>(positions(indices(order, size), size));
    });
    m.def("take", [](In<Index> items, In<Index> chosen) {
        return run_and_give([&](Context& c) {
            const Span<Index> places = indices(chosen, items.size());
            return tabulate(c, places.size(), [&](size_t i) { return items.data()[places[i]]; });
        });
    });
    m.def("without", [](In<Index> items, In<Index> dropped, size_t bound) {
        return to_numpy<Index>(without(indices(items, bound), indices(dropped, bound), bound));
    });
    m.def("places_in", [](In<Index> order, In<Index> items) {
        return run_and_give([&](Context& c) {
            const Array<Index> place = positions(indices(order, order.size()), order.size());
            const Span<Index> all = indices(items, order.size());
            return tabulate(c, all.size(), [&](size_t i) { return place[all[i]]; });
        });
    });
    m.def("renamed_ends", [](In<Index, 2> ends, In<Index> names) {
        return run_and_give([&](Context& c) {
            const Span<Edge> all = edges(ends, names.size());
            return tabulate(c, all.size(), [all, name = names.data()](size_t e) {
                const Index u = name[all[e].u], v = name[all[e].v];
                return Edge{std::min(u, v), std::max(u, v)};
            });
        });
    });
    m.def("edge_grades", [](In<double, 2> values, In<Index, 2> ends, In<double> lengths) {
        require(lengths.size() == ends.shape(0), "each edge needs a length");
        const nb::object flat = run_and_give([&](Context& c) {
            return edge_grades(c, grades(values), edges(ends, values.shape(0)), lengths.data());
        });
        return flat.attr("reshape")(lengths.size(), values.shape(1) + 1);
    });
    m.def("places_among", [](In<double> distinct, In<double, 2> at, size_t axis) {
        require(axis < at.shape(1) && distinct.size() <= INT32_MAX, "bad axis");
        return run_and_give([&](Context& c) {
            return places_among(c, {distinct.data(), distinct.size()}, grades(at), axis);
        });
    });
}

void bind_cells(nb::module_& m) {
    bind_gathers(m);
    m.def("listed_arcs", [](In<Index, 2> cells, In<Index, 2> walls, In<Index, 2> sides) {
        require(walls.shape(0) == sides.shape(0) && cells.shape(0) < INT32_MAX / 3,
                "bad dual graph");
        const auto ranks = [](const In<Index, 2>& array) {
            const Span<Edge> pairs = edges(array, INT32_MAX);
            return Span<Ranks>(reinterpret_cast<const Ranks*>(pairs.begin()), pairs.size());
        };
        return to_numpy<Index>(run([&](Context& c) {
            return listed_arcs(c, ranks(cells), ranks(walls), edges(sides, cells.shape(0)));
        }));
    });
    m.def("sides", [](nb::handle cells, size_t walls) {
        const Columns all = columns(cells, walls);
        return run_and_give([&](Context& c) { return sides_of(c, all, walls); });
    });
    m.def("first_early_cell", [](nb::handle cells, nb::handle matrix, nb::handle faces) {
        const Incidence in(cells, matrix, faces);
        return run([&](Context& c) {
            return first_early_cell(c, in.at, in.births, in.boundary, in.face_at, in.face_births);
        });
    });
    m.def("first_open_boundary", [](nb::handle upper, nb::handle lower, size_t rows) {
        const Columns second = columns(lower, rows), first = columns(upper, second.size());
        return run([&](Context& c) { return first_open_boundary(c, first, second, rows); });
    });
    m.def("copy_boundaries", [](nb::handle cells, nb::handle matrix, nb::handle faces) {
        const Incidence in(cells, matrix, faces);
        return run_and_give([&](Context& c) {
            return copy_boundaries(c, in.at, in.births, in.boundary, in.face_at, in.face_births);
        });
    });
    m.def("close_with_connectors",
          [](nb::handle chains, nb::handle lower, In<Index> connector_after) {
              const Columns second = columns(lower, connector_after.size());
              const Columns first = columns(chains, second.size());
              return run_and_give([&](Context& c) {
                  return close_with_connectors(c, first, second,
                                               {connector_after.data(), connector_after.size()});
              });
          });
    m.def("minimal_grades", [](nb::handle lists) {
        const Lists<Grade> all = grade_lists(lists);
        return run_and_give([&](Context& c) { return minimal_grades(c, all); });
    });
    m.def("common_grades", [](nb::handle faces, In<Index, 2> boundary, In<double, 2> floors) {
        const Staircases stairs = grade_lists(faces);
        indices(boundary.data(), boundary.size(), stairs.size());
        require(!floors.shape(0) || floors.shape(0) == boundary.shape(0), "bad floors");
        return run_and_give([&](Context& c) {
            return common_grades(c, stairs, simplices(boundary), plane_grades(floors));
        });
    });
    m.def("locate", [](In<Index, 2> wanted, In<Index, 2> known) {
        require(wanted.shape(1) - known.shape(1) <= 1, "the dimensions are too far apart");
        return run_and_give(
            [&](Context& c) { return locate(c, simplices(wanted), simplices(known)); });
    });
    m.def("cofaces", [](In<Index, 2> lower, size_t limit) {
        auto result = run([&](Context& c) { return cofaces(c, simplices(lower), limit); });
        return result ? give(*result) : nb::none();
    });
    m.def("undominated_edges", [](size_t vertices, In<Index, 2> ends, In<Index, 2> ranks) {
        require(ranks.shape(0) == ends.shape(0) && ranks.shape(1) == 2, "each edge needs a grade");
        require(vertices <= 1 << 24, "too many vertices for a matrix");
        return run_and_give([&](Context& c) {
            return DenseDomination(vertices, edges(ends, vertices), ranks.data()).run(c);
        });
    });
    m.def("remove_dominated", [](size_t vertices, In<Index, 2> ends, nb::handle lists) {
        const Staircases stairs = grade_lists(lists);
        const Span<Edge> all = sorted_edges(ends, vertices);
        require(stairs.size() == all.size(), "each edge needs a grade");
        return run_and_give([&](Context& c) { return Domination(vertices, all, stairs).run(c); });
    });
}

}  // namespace graphmph
