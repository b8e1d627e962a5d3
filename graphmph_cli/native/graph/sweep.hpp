// Algorithm 4: the relations and syzygy grades of a collapsed two-parameter graph.
//
// The axes are swapped against the paper. Sweeping y, with x as the merge height, yields the
// relations in the colexicographic order in which they are written.
#pragma once

#include "bands.hpp"
#include "dissection.hpp"
#include "ordered_edges.hpp"

namespace graphmph {

struct Sweep {
    Array<Index> relations;  // the edges that are not deletable, in colexicographic order
    Array<Grade> grades;     // of the relations
    Array<Edge> ends;        // of the relations, as ascending labels
    Array<Grade> syzygies;   // in the order of the relations that close them
};

// Lists the edges that are not deletable. height(i) is the merge height of edge i.
template <class Height>
Sweep list_relations(Context& context, const OrderedEdges& kept, Height height, bool whole) {
    const auto is_needed = [&](size_t i) { return !(height(i) <= kept.grade(i).x); };
    const auto is_closing = [&](size_t i) { return height(i) > kept.grade(i).x; };

    constexpr size_t grain = 1 << 13;
    std::vector<size_t> relations(kept.size() / grain + 2, 0), syzygies(relations);
    context.ranges(kept.size(), grain, [&](size_t begin, size_t end, size_t) {
        size_t needed = 0, closing = 0;
        for (size_t i = begin; i < end; ++i) {
            needed += is_needed(i);
            closing += is_closing(i);
        }
        relations[begin / grain + 1] = needed;
        syzygies[begin / grain + 1] = closing;
    });
    std::partial_sum(relations.begin(), relations.end(), relations.begin());
    std::partial_sum(syzygies.begin(), syzygies.end(), syzygies.begin());
    Sweep result{Array<Index>(whole * relations.back()), Array<Grade>(relations.back()),
                 Array<Edge>(relations.back()), Array<Grade>(whole * syzygies.back())};
    touch(context, result.relations);
    touch(context, result.grades);
    touch(context, result.ends);
    touch(context, result.syzygies);
    context.ranges(kept.size(), grain, [&](size_t begin, size_t end, size_t) {
        // The edges are chosen first, without a branch, which would often go astray.
        Index chosen[grain];
        size_t count = 0;
        for (size_t i = begin; i < end; ++i) {
            chosen[count] = static_cast<Index>(i);
            count += is_needed(i);
        }
        const size_t first = relations[begin / grain];
        for (size_t k = 0; k < count; ++k) {
            const auto [u, v] = kept.ends(chosen[k]);
            const Index low = u < v ? u : v;
            result.grades[first + k] = kept.grade(chosen[k]);
            result.ends[first + k] = {low, u ^ v ^ low};
        }
        if (!whole) return;
        for (size_t k = 0; k < count; ++k) result.relations[first + k] = kept.id(chosen[k]);
        const size_t stop = syzygies[begin / grain + 1];
        for (size_t k = 0, s = syzygies[begin / grain]; s < stop; s += is_closing(chosen[k++]))
            result.syzygies[s] = {height(chosen[k]), kept.grade(chosen[k]).y};
    });
    return result;
}

// The *merge height* of an edge is the height at which its ends merge by way of the edges before
// it, or its own height if that is more. That depends on no choice that a dendrogram makes, nor on
// how the work is shared. Unless `whole`, only the grades and the ends of the relations are listed.
inline Sweep sweep(Context& context, size_t vertices, const OrderedEdges& kept, bool whole = true) {
    if (const auto levels = Dissection(kept.pieces(), kept.coded().items).levels(context)) {
        std::vector<double> values = kept.coded().values[0];
        values.resize(Dissection::unmerged + 1, never);
        const auto height = [at = values.data(), of = levels->data()](size_t i) {
            return at[of[i]];
        };
        return list_relations(context, kept, height, whole);
    }
    const Array<double> heights = heights_by_bands(context, vertices, kept.size(), [&](size_t i) {
        return EdgeAtHeight{kept.grade(i).x, kept.ends(i).u, kept.ends(i).v};
    });
    return list_relations(context, kept, [&](size_t i) { return heights[i]; }, whole);
}

}  // namespace graphmph
