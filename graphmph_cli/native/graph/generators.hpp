// The minimal generators of H0: the vertices that a collapse leaves, in the order of the output.
#pragma once

#include "../support/gather.hpp"
#include "../support/sample_sort.hpp"
#include "collapse.hpp"
#include "tally.hpp"

namespace graphmph {

struct Generators {
    Array<double> grades;    // in colexicographic order
    Array<Index> vertices;   // the one that each generator is
    Array<Index> label;      // for each vertex, the generator that it became
    Array<Index> collapsed;  // edges, ascending
};

// The `chosen` rows of `grades`, in stable colexicographic order.
inline Array<Index> in_order_of_grades(Context& context, const Grades& grades, Span<Index> chosen) {
    const size_t count = chosen.size();
    Array<double> keys;
    if (grades.parameters == 2) {
        const auto grade = [=](size_t i) {
            return Grade{grades[chosen[i]][0], grades[chosen[i]][1]};
        };
        auto tallied = tallied_items(
            context, count, grade, [](size_t) { return true; },
            [=](size_t i, GradeCode) { return chosen[i]; });
        if (tallied) return std::move(tallied->items);
        // The points of a Rips filtration all have one scale, which would put them in one bucket.
        const auto is_level = [&](Index v) { return grades[v][1] == grade(0).y; };
        if (std::all_of(chosen.begin(), chosen.end(), is_level))
            keys = tabulate(context, count, [=](size_t i) { return grade(i).x; });
    }
    const size_t width = keys.empty() ? grades.parameters : 1;
    if (keys.empty()) keys = take_rows(context, grades, chosen);
    const Array<Index> order = colex_order(context, {keys.data(), count, width});
    return tabulate(context, count, [&](size_t i) { return chosen[order[i]]; });
}

inline Generators generators_of(Context& context, const Grades& vertices, const Grades& grades,
                                Span<Edge> edges) {
    CollapsedGraph graph(context, vertices, grades, edges);
    Array<Index> chosen = in_order_of_grades(context, vertices, graph.survivors(context));
    Array<Index> label = graph.labels(context, chosen);
    Array<double> births = take_rows(context, vertices, chosen);
    return {std::move(births), std::move(chosen), std::move(label), std::move(graph.edges)};
}

}  // namespace graphmph
