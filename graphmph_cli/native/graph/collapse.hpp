// Algorithms 1 and 2: collapse a filtered graph until its vertices are minimal generators.
#pragma once

#include "../support/context.hpp"
#include "../support/union_find.hpp"

namespace graphmph {

struct Collapse {
    Array<Index> label;      // for each vertex, the survivor that it became, counted from 0
    Array<Index> survivors;  // the vertices that are left, ascending
    Array<Index> edges;      // the edges that were collapsed, ascending
};

// Only equality of grades is used, so this serves every poset. No edge precedes its ends.
//
// A collapse only lowers the ends of other edges, so it never makes one collapsible. A single
// pass in any order therefore does the work of the paper's two searches.
inline Collapse collapse(Context& context, const Grades& vertices, const Grades& grades,
                         Span<Edge> edges) {
    const auto born_with = [&](size_t e, Index v) { return grades.equal(grades[e], vertices[v]); };
    Collapse result;
    result.edges = context.collect<Array<Index>>(
        edges.size(), 1 << 16, [&](size_t begin, size_t end, Array<Index>& found, size_t) {
            found.resize(end - begin);
            size_t count = 0;
            for (size_t e = begin; e < end; ++e) {
                found[count] = static_cast<Index>(e);
                count += int{born_with(e, edges[e].u)} | int{born_with(e, edges[e].v)};
            }
            found.resize(count);
            found.shrink_to_fit();
        });

    UnionFind sets(vertices.size());
    size_t collapsed = 0;
    for (size_t i = 0; i < result.edges.size(); ++i) {
        context.step(i, result.edges.size());
        const Index e = result.edges[i], u = sets.find(edges[e].u), v = sets.find(edges[e].v);
        const Index low = std::min(u, v), high = std::max(u, v);
        if (low == high) continue;
        if (born_with(e, high)) {
            sets.hang(high, low);
        } else if (born_with(e, low)) {
            sets.hang(low, high);
        } else {
            continue;
        }
        result.edges[collapsed++] = e;
    }
    result.edges.resize(collapsed);

    const auto count = static_cast<Index>(vertices.size());
    result.label.resize(count);
    result.survivors.reserve(count - collapsed);
    for (Index v = 0; v < count; ++v) {
        if (!sets.is_root(v)) continue;
        result.label[v] = static_cast<Index>(result.survivors.size());
        result.survivors.push_back(v);
    }
    for (Index v = 0; v < count; ++v) result.label[v] = result.label[sets.find(v)];
    return result;
}

}  // namespace graphmph
