#include "../algebra/cancel.hpp"
#include "../algebra/columns.hpp"
#include "../algebra/coordinates.hpp"
#include "../algebra/echelon.hpp"
#include "../algebra/morse.hpp"
#include "../algebra/needed.hpp"
#include "../algebra/on_cycles.hpp"
#include "../algebra/reduce.hpp"
#include "../algebra/select.hpp"
#include "../support/sample_sort.hpp"
#include "convert.hpp"

namespace graphmph {

void bind_algebra(nb::module_& m) {
    m.def("select", [](nb::handle matrix, In<Index> chosen, In<Index> renamed) {
        const Columns all = columns(matrix, renamed.size());
        return run_and_give([&](Context& c) {
            return select(c, all, indices(chosen, all.size()), indices(renamed, INT32_MAX, none));
        });
    });
    m.def("take_columns", [](nb::handle matrix, In<Index> chosen) {
        const Columns all = ragged<Index>(matrix);
        return run_and_give(
            [&](Context& c) { return take_columns(c, all, indices(chosen, all.size())); });
    });
    m.def("as_edges", [](nb::handle matrix, Index ground) {
        const Columns all = ragged<Index>(matrix);
        if (!all.offsets && all.width == 2 && all.size())
            return exposed(all.items, nb::dtype<Index>(), all.size(), 2, matrix.attr("values"));
        if (!is_graph(all)) return nb::object(nb::none());
        return run_and_give([&](Context& c) { return as_edges(c, all, ground); });
    });
    m.def("take_ends", [](In<Index, 2> ends, In<Index> chosen, In<Index> names) {
        const Span<Edge> all = edges(ends, names.size());
        const Span<Index> taken = indices(chosen, all.size());
        Array<Edge> renamed = run([&](Context& c) {
            return tabulate(c, taken.size(), [=, name = names.data()](size_t i) {
                return Edge{name[all[taken[i]].u], name[all[taken[i]].v]};
            });
        });
        return to_numpy<Index>(std::move(renamed), 0);
    });
    m.def("lexicographic_order", [](In<double, 2> at) {
        const Span<Grade> given = plane_grades(at);
        return run_and_give([&](Context& c) {
            const Array<Grade> swapped =
                tabulate(c, given.size(), [=](size_t i) { return Grade{given[i].y, given[i].x}; });
            return colex_order(c,
                               {reinterpret_cast<const double*>(swapped.data()), given.size(), 2});
        });
    });
    m.def("multiply", [](nb::handle matrix, nb::handle chains) {
        const Columns left = columns(matrix, INT32_MAX), right = columns(chains, left.size());
        return run_and_give([&](Context& c) { return multiply(c, left, right); });
    });
    m.def("echelon", [](size_t rows, nb::handle matrix) {
        const Columns all = columns(matrix, rows);
        return run_and_give([&](Context& c) { return std::move(Echelon(c, rows, all).reduced); });
    });
    m.def("solve", [](size_t rows, nb::handle matrix, nb::handle targets) {
        const Columns all = columns(matrix, rows), wanted = columns(targets, rows);
        return run_and_give([&](Context& c) { return Echelon(c, rows, all).solve(c, wanted); });
    });
    m.def("cancel", [](In<double, 2> row_grades, In<Index> rows, In<double, 2> at,
                       nb::handle matrix, bool generators_only) {
        const Columns all = columns(matrix, row_grades.shape(0));
        require(at.shape(0) == all.size(), "each column needs a grade");
        Cancelled result = run([&](Context& c) {
            return Cancellation(plane_grades(row_grades), indices(rows, row_grades.shape(0)),
                                plane_grades(at), all)
                .run(c, generators_only);
        });
        return give_all(result.rows, result.columns, result.matrix);
    });
    m.def("reduce", [](size_t rows, In<double, 2> at, nb::handle matrix, bool with_kernel) {
        const Columns all = columns(matrix, rows);
        require(at.shape(0) == all.size(), "each column needs a grade");
        Reduction result =
            run([&](Context& c) { return reduce(c, rows, plane_grades(at), all, with_kernel); });
        return give_all(result.generators, result.pivots, result.grades, result.kernel);
    });
    m.def("morse", [](In<double, 2> row_grades, In<Index> dropped, In<double, 2> at,
                      nb::handle matrix) {
        const Columns all = columns(matrix, row_grades.shape(0));
        require(at.shape(0) == all.size(), "each column needs a grade");
        Matched result = run([&](Context& c) {
            return MorseReduction(plane_grades(row_grades), indices(dropped, row_grades.shape(0)),
                                  plane_grades(at), all)
                .run(c);
        });
        const nb::object left = result.is_same ? nb::none() : give(result.matrix);
        return nb::make_tuple(give(result.rows), give(result.columns), left, result.missed);
    });
    m.def("needed_columns", [](size_t vertices, In<Index, 2> ends, In<double, 2> at,
                               nb::handle matrix, In<Index> rows_by_x, In<Index> by_x,
                               In<Index> rows_by_y, In<Index> by_y) {
        const Rows rows{rows_by_x.size(), vertices, edges(ends, vertices)};
        require(rows.edges.empty() || rows.edges.size() == rows.count, "each row needs an edge");
        const Columns all = columns(matrix, rows.count);
        require(at.shape(0) == all.size(), "each column needs a grade");
        Needed found = run([&](Context& c) {
            return needed_columns(
                c, rows, plane_grades(at), all,
                {permutation(rows_by_x, rows.count), permutation(by_x, all.size())},
                {permutation(rows_by_y, rows.count), permutation(by_y, all.size())});
        });
        return give_all(found.columns, found.syzygies);
    });
    m.def("on_cycles", [](size_t vertices, In<double, 2> at, In<Index, 2> ends, In<Index> by_x,
                          nb::handle cycles) {
        require(at.shape(0) == ends.shape(0), "each edge needs a grade");
        const Columns all = columns(cycles, ends.shape(0));
        OnCycles result = run([&](Context& c) {
            return on_cycles(c, vertices, plane_grades(at), edges(ends, vertices),
                             permutation(by_x, ends.shape(0)), all);
        });
        return give_all(result.grades, result.matrix);
    });
    m.def("entangled_columns", [](size_t rows, nb::handle matrix) {
        const Columns all = columns(matrix, rows);
        return run_and_give([&](Context& c) { return entangled_columns(c, rows, all); });
    });
    m.def("coordinates", [](In<Index> order, nb::handle basis, nb::handle cycles) {
        const Span<Index> rows = permutation(order, order.size());
        const Columns from = columns(basis, rows.size()), to = columns(cycles, rows.size());
        return run_and_give([&](Context& c) { return coordinates(c, rows, from, to); });
    });
}

}  // namespace graphmph
