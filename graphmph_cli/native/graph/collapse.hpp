// Algorithms 1 and 2: collapse a filtered graph until its vertices are minimal generators.
#pragma once

#include "../support/gather.hpp"
#include "../support/sharing.hpp"

namespace graphmph {

// Only equality of grades is used, so this serves every poset. No edge precedes its ends.
//
// A collapse only lowers the ends of other edges, so it never makes one collapsible. A single
// pass in any order therefore does the work of the paper's two searches. This one takes the edges
// as they are listed. The end that is born with the edge goes, and of two such ends the later.
//
// A *plateau* is a set of vertices of one grade that have been merged. It *drains* when it is
// merged into a vertex of a lower grade. An end that was born with its edge still is, unless its
// plateau has drained. So all threads compare the grades, and the serial pass needs none.
class CollapsedGraph {
   public:
    CollapsedGraph(Context& context, const Grades& vertices, const Grades& grades, Span<Edge> ends)
        : link_(tabulate(context, vertices.size(), [](size_t v) { return uint32_t(v); })) {
        // In a Rips filtration nearly every edge comes after all vertices, and needs no look at
        // its ends.
        const size_t last = vertices.parameters - 1;
        const double latest = largest(context, vertices, last);
        PerWorker<Array<Candidate>> candidates(context);
        const auto sift = [&](size_t begin, size_t end, size_t worker) {
            while (begin < end && grades[begin][last] > latest) ++begin;
            Array<Candidate>& found = candidates[worker];
            found.resize(end - begin);
            const auto find = last == 1 ? find_candidates<true> : find_candidates<false>;
            found.resize(find(vertices, grades, ends, begin, end, found.data()));
        };
        constexpr size_t grain = 1 << 14;
        edges.reserve(std::min(vertices.size() + grain, ends.size()));
        in_turn(context, ends.size(), grain, sift, [&](size_t w) { merge(candidates[w]); });
    }

    // The vertices that are left, ascending.
    Array<Index> survivors(Context& context) const {
        return indices_where(context, link_.size(), [&](size_t v) { return link_[v] == v; });
    }

    // For each vertex, the place in `order` of the survivor that it became. Call it last, since
    // it uses up the links.
    Array<Index> labels(Context& context, Span<Index> order) {
        Array<Index> label(link_.size());
        touch(context, label);
        context.ranges(order.size(), 1 << 16, [&](size_t begin, size_t end, size_t) {
            for (size_t i = begin; i < end; ++i) label[order[i]] = static_cast<Index>(i);
        });
        context.ranges(label.size(), 1 << 16, [&](size_t begin, size_t end, size_t) {
            uint32_t* const link = link_.data();
            Index* const labels = label.data();
            for (size_t v = begin; v < end; ++v)
                store_relaxed(labels[v], load_relaxed(labels[survivor(link, uint32_t(v))]));
        });
        return label;
    }

    Array<Index> edges;  // those that were collapsed, ascending

   private:
    // The edge is born with u. It is level if it is born with v too.
    struct Candidate {
        uint32_t u, v;
        Index edge;
        uint32_t is_level;
    };
    // Marks a link that leads to a lower grade.
    static constexpr uint32_t drained = uint32_t{1} << 31;

    static double largest(Context& context, const Grades& grades, size_t axis) {
        constexpr size_t grain = 1 << 16;
        std::vector<double> tops(grades.size() / grain + 1, -infinity);
        context.ranges(grades.size(), grain, [&](size_t begin, size_t end, size_t) {
            double top = -infinity;
            for (size_t i = begin; i < end; ++i) top = std::max(top, grades[i][axis]);
            tops[begin / grain] = top;
        });
        return *std::max_element(tops.begin(), tops.end());
    }

    // Returns how many of the edges from `begin` to `end` it has put in `found`.
    template <bool is_planar>
    static size_t find_candidates(Grades vertices, Grades grades, Span<Edge> ends, size_t begin,
                                  size_t end, Candidate* found) {
        using Pair = double __attribute__((vector_size(16)));
        const size_t width = is_planar ? 2 : grades.parameters;
        Candidate* next = found;
        for (size_t e = begin; e < end; ++e) {
            const uint32_t u = ends[e].u, v = ends[e].v;
            const double *at = grades.data + e * width, *a = vertices.data + u * width,
                         *b = vertices.data + v * width;
            // Both ends are compared at once. Where one is born with the edge, all bits are set.
            auto with = Pair{a[0], b[0]} == at[0];
            for (size_t k = 1; k < width; ++k) with &= Pair{a[k], b[k]} == at[k];
            const auto with_u = uint32_t(with[0]), with_v = uint32_t(with[1]);
            const uint32_t first = v ^ ((u ^ v) & with_u);
            *next = {first, u ^ v ^ first, static_cast<Index>(e), with_u & with_v};
            next += (with_u | with_v) & 1;
        }
        return next - found;
    }

    void merge(const Array<Candidate>& candidates) {
        uint32_t* const link = link_.data();
        const size_t before = edges.size();
        edges.resize(before + candidates.size());
        Index* next = edges.data() + before;
        for (const Candidate& candidate : candidates) {
            const uint32_t u = plateau(link, candidate.u);
            *next = candidate.edge;
            if (!candidate.is_level) {
                const uint32_t old = link[u], goes = old == u;
                link[u] = old ^ ((old ^ (candidate.v | drained)) & -goes);
                next += goes;
                continue;
            }
            const uint32_t v = plateau(link, candidate.v);
            const uint32_t u_may = link[u] == u, v_may = link[v] == v;
            const uint32_t collapses = uint32_t{u != v} & (u_may | v_may);
            const uint32_t goes = v ^ ((u ^ v) & -(u_may & (uint32_t{u > v} | !v_may)));
            link[goes] ^= (u ^ v) & -collapses;
            next += collapses;
        }
        edges.resize(next - edges.data());
    }

    // The root of the plateau of v. The first step is taken blindly, and longer paths are halved.
    static uint32_t plateau(uint32_t* link, uint32_t v) {
        const auto up = [=](uint32_t w) { return w ^ ((w ^ link[w]) & ((link[w] >> 31) - 1)); };
        for (v = up(v); up(v) != v;) v = link[v] = up(up(v));
        return v;
    }

    // Likewise through all links, which threads may shorten at once. That loses their marks.
    static uint32_t survivor(uint32_t* link, uint32_t v) {
        const auto up = [=](uint32_t w) { return load_relaxed(link[w]) & ~drained; };
        for (v = up(up(up(v))); up(v) != v; v = up(v)) store_relaxed(link[v], up(up(v)));
        return v;
    }

    Array<uint32_t> link_;  // to the vertex that each was merged into, or to itself
};

struct Collapse {
    Array<Index> label;      // for each vertex, the survivor that it became, counted from 0
    Array<Index> survivors;  // the vertices that are left, ascending
    Array<Index> edges;      // the edges that were collapsed, ascending
};

inline Collapse collapse(Context& context, const Grades& vertices, const Grades& grades,
                         Span<Edge> edges) {
    CollapsedGraph graph(context, vertices, grades, edges);
    Array<Index> survivors = graph.survivors(context);
    Array<Index> label = graph.labels(context, survivors);
    return {std::move(label), std::move(survivors), std::move(graph.edges)};
}

}  // namespace graphmph
