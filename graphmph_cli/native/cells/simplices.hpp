// Faces and cofaces of simplices, which are rows of ascending vertices.
#pragma once

#include <optional>

#include "../support/arrays.hpp"
#include "../support/context.hpp"

namespace graphmph {

// Finds a simplex by its vertices. Of repeated simplices it knows the first.
class SimplexIndex {
   public:
    SimplexIndex(Context& context, Columns simplices)
        : simplices_(simplices), slots_(power_of_two_above(simplices.size() * 3 / 2), none) {
        for (size_t i = 0; i < simplices.size(); ++i) {
            context.step(i, simplices.size());
            Index& slot = slots_[slot_of(simplices[i], simplices.width)];
            if (slot == none) slot = static_cast<Index>(i);
        }
    }

    // The simplex with these vertices, less the one at position `omitted` if there is one.
    Index find(Span<Index> vertices, size_t omitted) const {
        return slots_[slot_of(vertices, omitted)];
    }

   private:
    size_t slot_of(Span<Index> vertices, size_t omitted) const {
        const auto vertex = [&](size_t i) { return vertices[i + (i >= omitted)]; };
        uint64_t hash = 0;
        for (size_t i = 0; i < simplices_.width; ++i) hash = scramble(hash + vertex(i) + 1);
        for (;; ++hash) {
            const size_t slot = hash & (slots_.size() - 1);
            if (slots_[slot] == none) return slot;
            const Span<Index> other = simplices_[slots_[slot]];
            size_t i = 0;
            while (i < other.size() && other[i] == vertex(i)) ++i;
            if (i == other.size()) return slot;
        }
    }

    Columns simplices_;
    Array<Index> slots_;
};

// For simplices one dimension above `known`, a row of facets each, the i-th without vertex i.
// For simplices of the same dimension, their own positions. What is missing is `none`.
inline Array<Index> locate(Context& context, Columns simplices, Columns known) {
    const SimplexIndex index(context, known);
    const bool facets = simplices.width > known.width;
    const size_t width = facets ? simplices.width : 1;
    Array<Index> found(simplices.size() * width);
    context.ranges(simplices.size(), 1 << 14, [&](size_t begin, size_t end, size_t) {
        for (size_t s = begin; s < end; ++s)
            for (size_t i = 0; i < width; ++i)
                found[s * width + i] = index.find(simplices[s], facets ? i : known.width);
    });
    return found;
}

// The cliques one dimension up, as rows of facets, or nothing if there are more than `limit`.
// Simplices are in lexicographic order, and so are the results. A clique has the vertices of
// its last facet, and then the last vertex of its first.
inline std::optional<Array<Index>> cofaces(Context& context, Columns simplices, size_t limit) {
    const size_t width = simplices.width;
    const SimplexIndex index(context, simplices);
    // Two simplices that differ only in the last vertex span a candidate.
    const auto for_each_coface = [&](size_t begin, size_t end, auto take) {
        Array<Index> vertices(width + 1), facets(width + 1);
        for (size_t s = begin; s < end; ++s) {
            context.step(s, simplices.size(), 16);
            std::copy_n(simplices[s].begin(), width, vertices.begin());
            for (size_t t = s + 1; t < simplices.size(); ++t) {
                if (!std::equal(simplices[t].begin(), simplices[t].end() - 1, vertices.begin()))
                    break;
                vertices[width] = simplices[t].back();
                size_t i = 0;
                while (i + 1 < width && (facets[i] = index.find(vertices, i)) != none) ++i;
                if (i + 1 < width) continue;
                facets[width - 1] = static_cast<Index>(t);
                facets[width] = static_cast<Index>(s);
                take(facets);
            }
        }
    };
    constexpr size_t grain = 256;
    std::vector<size_t> starts(simplices.size() / grain + 2, 0);
    std::atomic<size_t> total{0};
    context.ranges(simplices.size(), grain, [&](size_t begin, size_t end, size_t) {
        size_t count = 0;
        if (total <= limit) for_each_coface(begin, end, [&](const Array<Index>&) { ++count; });
        total += starts[begin / grain + 1] = count;
    });
    if (total > limit) return std::nullopt;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Array<Index> result(total * (width + 1));
    context.ranges(simplices.size(), grain, [&](size_t begin, size_t end, size_t) {
        Index* out = result.data() + starts[begin / grain] * (width + 1);
        for_each_coface(begin, end, [&](const Array<Index>& facets) {
            out = std::copy(facets.begin(), facets.end(), out);
        });
    });
    return result;
}

}  // namespace graphmph
