// Algorithm 4: the relations and syzygy grades of a collapsed two-parameter graph.
//
// The axes are swapped against the paper. Sweeping y, with x as the merge height, yields the
// relations in the colexicographic order in which they are written.
#pragma once

#include "sieve.hpp"

namespace graphmph {

struct Sweep {
    Array<Index> relations;  // the edges that are not deletable, in colexicographic order
    Array<Grade> grades;     // of the relations
    Array<Edge> ends;        // of the relations, as labels
    Array<Grade> syzygies;   // in the order of the relations that close them
};

// The dendrogram of `edges`, by Kruskal's algorithm: several times quicker than sweeping them.
inline Dendrogram dendrogram_of(Context& context, size_t vertices, Span<GradedEdge> edges) {
    struct Item {
        double height;
        Index u, v;
    };
    Array<Item> items(edges.size());
    for (size_t i = 0; i < edges.size(); ++i) items[i] = {edges[i].at[0], edges[i].u, edges[i].v};
    sort_by(context, items, 1, [](const Item& item, size_t) { return item.height; });
    Dendrogram dendrogram(vertices);
    UnionFind sets(edges.empty() ? 0 : vertices);
    for (size_t i = 0; i < items.size(); ++i) {
        context.step(i, items.size());
        dendrogram.merge_in_order(sets, items[i].u, items[i].v, items[i].height);
    }
    return dendrogram;
}

// For each edge, the height at which its ends merge by way of the edges before it.
//
// That depends on no choice that the dendrogram makes, so each thread takes a stretch of its
// own. Later stretches are shorter, because their threads must first catch up.
inline Array<double> merge_heights(Context& context, size_t vertices, Span<GradedEdge> edges) {
    constexpr double shrink = 0.65;
    const size_t stretches = std::min({context.threads(), edges.size() / 16384 + 1, size_t{4}});
    const auto boundary = [&](size_t stretch) {
        if (stretch == stretches) return edges.size();
        const double share = (1 - std::pow(shrink, stretch)) / (1 - std::pow(shrink, stretches));
        return static_cast<size_t>(share * static_cast<double>(edges.size()));
    };
    Array<double> heights(edges.size());
    context.parallel(stretches, [&](size_t stretch, size_t) {
        const size_t begin = boundary(stretch), end = boundary(stretch + 1);
        Dendrogram dendrogram = dendrogram_of(context, vertices, {edges.begin(), begin});
        for (size_t i = begin; i < end; ++i) {
            context.step(i, end);
            if (i + 16 < end) {
                dendrogram.prefetch(edges[i + 16].u);
                dendrogram.prefetch(edges[i + 16].v);
                dendrogram.prefetch_parent(edges[i + 8].u);
                dendrogram.prefetch_parent(edges[i + 8].v);
            }
            heights[i] = dendrogram.merge(edges[i].u, edges[i].v, edges[i].at[0]);
        }
    });
    return heights;
}

// `label` takes the edges' ends to the collapsed vertices, 0 to `vertices` - 1.
inline Sweep sweep(Context& context, Span<Grade> grades, Span<Edge> edges, Span<Index> label,
                   size_t vertices) {
    Array<GradedEdge> kept = sieve(context, vertices, edges.size(), [=](size_t e) {
        return GradedEdge{
            {grades[e].x, grades[e].y}, label[edges[e].u], label[edges[e].v], Index(e)};
    });
    sort_by(context, kept, 2, [](const GradedEdge& e, size_t level) { return e.at[1 - level]; });
    const Array<double> heights = merge_heights(context, vertices, kept);

    size_t relations = 0, syzygies = 0;
    for (size_t i = 0; i < kept.size(); ++i) {
        relations += !(heights[i] <= kept[i].at[0]);
        syzygies += heights[i] > kept[i].at[0];
    }
    Sweep result;
    result.relations.reserve(relations);
    result.grades.reserve(relations);
    result.ends.reserve(relations);
    result.syzygies.reserve(syzygies);
    for (size_t i = 0; i < kept.size(); ++i) {
        context.step(i, kept.size());
        const GradedEdge& e = kept[i];
        if (heights[i] <= e.at[0]) continue;
        result.relations.push_back(e.id);
        result.grades.push_back({e.at[0], e.at[1]});
        result.ends.push_back({e.u, e.v});
        if (!std::isnan(heights[i])) result.syzygies.push_back({heights[i], e.at[1]});
    }
    return result;
}

}  // namespace graphmph
