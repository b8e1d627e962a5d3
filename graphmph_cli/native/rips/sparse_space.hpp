// Distances that are listed for some pairs only. The other pairs are never joined.
#pragma once

#include "../support/sort.hpp"

namespace graphmph {

class SparseSpace {
   public:
    // The edges are distinct, with u < v, in lexicographic order.
    SparseSpace(Context& context, size_t size, Span<Edge> edges, const double* lengths)
        : size(Index(size)) {
        arcs.offsets.assign(size + 1, 0);
        for (const Edge& edge : edges) {
            ++arcs.offsets[edge.u + 1];
            ++arcs.offsets[edge.v + 1];
        }
        std::partial_sum(arcs.offsets.begin(), arcs.offsets.end(), arcs.offsets.begin());
        Array<int64_t> ends = arcs.offsets;
        arcs.items.resize(2 * edges.size());
        for (size_t e = 0; e < edges.size(); ++e) {
            context.step(e, edges.size());
            arcs.items[ends[edges[e].u]++] = {lengths[e], edges[e].v};
            arcs.items[ends[edges[e].v]++] = {lengths[e], edges[e].u};
        }
    }

    // NaN for a pair that is not listed, such as a point and itself.
    double listed(Index u, Index v) const {
        const Span<Keyed> list = arcs[u];
        const Keyed* const arc = std::partition_point(list.begin(), list.end(),
                                                      [=](const Keyed& k) { return k.item < v; });
        return arc != list.end() && arc->item == v ? arc->key : NAN;
    }
    double distance(Index u, Index v) const { return u == v ? 0 : listed(u, v); }

    // For each point, its arcs within `radius` in order of (distance, number), at most `k`.
    OwnedLists<Keyed> nearest(Context& context, size_t k, double radius) const {
        return context.collect<OwnedLists<Keyed>>(
            size, 1 << 12, [&](size_t begin, size_t end, OwnedLists<Keyed>& part, size_t) {
                Array<Keyed> list, spare;
                for (size_t v = begin; v < end; ++v) {
                    list.clear();
                    for (const Keyed& arc : arcs[v])
                        if (arc.key <= radius) list.push_back(arc);
                    sort_keyed(context, list.data(), list.size(), spare);
                    part.add({list.data(), std::min(k, list.size())});
                }
            });
    }

    const Index size;
    OwnedLists<Keyed> arcs;  // from each point, by the number of the other end
};

}  // namespace graphmph
