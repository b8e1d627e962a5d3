// The relations of H0 of a two-parameter graph, chosen so that their cycles are short.
//
// Arcs come in colexicographic order. Adding earlier arcs that are no higher to a relation gives
// another minimal presentation. So each end of a new arc slides to the hub of its component among
// those arcs. A cycle then has a few arcs, where its path across an image would have hundreds.
//
// The hub is the node of highest priority, so it is the top of a dendrogram like that of
// graph/dendrogram.hpp. Nodes that are born early go first, since they stay hubs for longer. The
// outside is first of all, because a component that spans the image mostly holds it.
#pragma once

#include "order.hpp"

namespace graphmph {

class Hubs {
   public:
    static constexpr size_t batch = 256;

    // Nodes go by their seniority.
    explicit Hubs(size_t nodes) : nodes_(nodes, Node{never, 0}), priority_(nodes) {}

    // Slides a batch of arcs, and returns how many are relations. Those go to `kept`, which may be
    // the arcs' own place or an earlier one. Each has a height: the x at which its ends met before,
    // or none, or `to_leaf`. The ends of the `coming` arcs are loaded meanwhile.
    [[gnu::noinline]] size_t add(Span<Arc> arcs, Span<Arc> coming, Arc* kept, Index* heights) {
        const Span<Arc> left(kept, slide_together(arcs, kept));
        preload(left);
        size_t count = 0, loaded = 0;
        for (const auto [a, b, x, y] : left) {
            if (loaded < coming.size()) {
                __builtin_prefetch(&nodes_[coming[loaded].u]);
                __builtin_prefetch(&nodes_[coming[loaded++].v]);
            }
            const Index u = hub(a, x), v = hub(b, x);
            if (u == v) continue;
            const bool is_new = (nodes_[v].height == never) & !nodes_[v].parent;
            const Index height = merge(u, v, x);
            heights[count] = is_new ? to_leaf : height;
            kept[count++] = {u, v, x, y};
        }
        return count;
    }

   private:
    static constexpr Index never = INT32_MAX;

    struct Node {
        Index height;  // `never` at a root
        Index parent;  // at a root, 1 if it has a child and 0 if not
    };

    // Each climb is a chain of cache misses. Here all ends take their first steps in turn, so the
    // misses overlap. Keeps the arcs whose ends still differ, and counts them.
    [[gnu::noinline]] size_t slide_together(Span<Arc> arcs, Arc* kept) const {
        const Node* const nodes = nodes_.data();
        Index ends[2 * batch];
        uint32_t moving[2 * batch];
        for (size_t i = 0; i < arcs.size(); ++i) {
            fetch(nodes[ends[2 * i] = arcs[i].u].height);
            fetch(nodes[ends[2 * i + 1] = arcs[i].v].height);
        }
        size_t count = 2 * arcs.size();
        std::iota(moving, moving + count, 0);
        for (int round = 0; round < 4; ++round) {
            for (const uint32_t i : Span<uint32_t>(moving, std::exchange(count, 0))) {
                const Node node = nodes[ends[i]];
                const Index moves = node.height <= arcs[i / 2].x;
                __builtin_prefetch(nodes + node.parent);
                ends[i] ^= (ends[i] ^ node.parent) & -moves;
                moving[count] = i;
                count += moves;
            }
        }
        count = 0;
        for (size_t i = 0; i < arcs.size(); ++i) {
            kept[count] = {ends[2 * i], ends[2 * i + 1], arcs[i].x, arcs[i].y};
            count += ends[2 * i] != ends[2 * i + 1];
        }
        return count;
    }

    // Likewise for the first nodes that the merges will read. It is inlined because GCC drops a
    // call that does nothing but prefetch.
    [[gnu::always_inline]] void preload(Span<Arc> arcs) const {
        const Node* const nodes = nodes_.data();
        Edge pairs[batch];
        size_t count = 0;
        for (const Arc& arc : arcs) pairs[count++] = {arc.u, arc.v};
        for (int round = 0; round < 2; ++round) {
            for (const auto [u, v] : Span<Edge>(pairs, std::exchange(count, 0))) {
                const Index upper = std::min(u, v);
                const Node lower = nodes[u ^ v ^ upper];
                __builtin_prefetch(nodes + lower.parent);
                pairs[count] = {upper, lower.parent};
                count += (upper != lower.parent) & (lower.height != never);
            }
        }
    }

    // Makes two hubs meet at a height. Returns that at which they met before, or none.
    Index merge(Index u, Index v, Index height) {
        while (u != v) {
            const Index upper = priority_.first_of(u, v);
            Node& lower = nodes_[u ^ v ^ upper];
            height = std::exchange(lower.height, height);
            const Index former = std::exchange(lower.parent, upper);
            if (height == never) {
                nodes_[upper].parent |= nodes_[upper].height == never;
                return none;
            }
            u = hub(former, height);
            v = hub(upper, height);
        }
        return height;
    }

    // An arc that is no higher than the one below it is skipped for good.
    Index hub(Index at, Index height) {
        while (nodes_[at].height <= height) {
            Node& node = nodes_[at];
            while (nodes_[node.parent].height <= node.height)
                node.parent = nodes_[node.parent].parent;
            at = node.parent;
        }
        return at;
    }

    Array<Node> nodes_;
    Priorities priority_;
};

}  // namespace graphmph
