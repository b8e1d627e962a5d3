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
    UnionFind sets(vertices.size());
    // All threads sift a batch of edges by the ends that they had before it; one does the rest.
    const size_t batch = std::max<size_t>(8 * vertices.size(), 1 << 18);
    Array<Index> roots(edges.size() > batch ? vertices.size() : 0);
    std::vector<Array<Index>> parts;
    for (size_t first = 0; first < edges.size(); first += batch) {
        const size_t size = std::min(batch, edges.size() - first);
        for (size_t v = 0; first && v < roots.size(); ++v) roots[v] = sets.find(Index(v));
        const auto sift = [&](size_t begin, size_t end, Array<Index>& found, size_t) {
            found.resize(end - begin);
            size_t count = 0;
            for (size_t e = first + begin; e < first + end; ++e) {
                const auto [u, v] = first ? Edge{roots[edges[e].u], roots[edges[e].v]} : edges[e];
                found[count] = static_cast<Index>(e);
                count += int{u != v} & (int{born_with(e, u)} | int{born_with(e, v)});
            }
            found.resize(count);
            found.shrink_to_fit();
        };
        auto& sifted = parts.emplace_back(context.collect<Array<Index>>(size, 1 << 16, sift));
        size_t kept = 0;
        for (size_t i = 0; i < sifted.size(); ++i) {
            context.step(i, sifted.size());
            const Index e = sifted[i], u = sets.find(edges[e].u), v = sets.find(edges[e].v);
            const Index low = std::min(u, v), high = std::max(u, v);
            if (low == high) continue;
            if (born_with(e, high)) {
                sets.hang(high, low);
            } else if (born_with(e, low)) {
                sets.hang(low, high);
            } else {
                continue;
            }
            sifted[kept++] = e;
        }
        sifted.resize(kept);
    }
    result.edges = concatenate(parts);

    const auto count = static_cast<Index>(vertices.size());
    result.label.resize(count);
    result.survivors.reserve(count - result.edges.size());
    for (Index v = 0; v < count; ++v) {
        if (!sets.is_root(v)) continue;
        result.label[v] = static_cast<Index>(result.survivors.size());
        result.survivors.push_back(v);
    }
    for (Index v = 0; v < count; ++v) result.label[v] = result.label[sets.find(v)];
    return result;
}

}  // namespace graphmph
