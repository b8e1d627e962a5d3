// The syzygies of H0 of a two-parameter graph: the cycles that its relations close.
//
// Relations come in colexicographic order, and this keeps their minimum spanning forest by x. The
// height of a relation is the greatest x on the path between its ends there. Any other path of
// earlier arcs that is no higher gives a syzygy of the same grade, and those are still a basis,
// since each has its own last arc. That freedom is used twice.
//
// A path is a chain of cache misses. So those of a batch are walked together, a step of each in
// turn, before any arc is cut. Only the few that are too high by then are walked again.
//
// The lowest path is often a long way round. So each node keeps a bypass: one of the arcs that were
// cut from it. A walk takes that if it leads straight to the other end, and is low enough.
#pragma once

#include <array>

#include "order.hpp"

namespace graphmph {

class CycleForest {
   public:
    static constexpr size_t batch = 512;

    explicit CycleForest(size_t nodes) : nodes_(nodes), priority_(nodes) {
        for (Index v = 0; v < Index(nodes); ++v)
            nodes_[v] = {{0, never, none}, {INT32_MAX, never, none}, priority_(v)};
    }

    // Takes the next relation of `Hubs` into the batch. Cycles leave out a negative name.
    void take(const Arc& arc, Index height, Index name, bool is_traced) {
        Queue& queue = queues_[(arc.y != always) * (1 + (height != to_leaf))];
        queue.items[queue.size++] = {arc.u, arc.v, arc.x, height, name, is_traced};
    }

    // Adds the batch. For each relation that is traced, appends the names on its cycle as a column.
    // The ends of the `coming` arcs are loaded meanwhile.
    void add_batch(OwnedColumns& cycles, Span<Arc> coming) {
        // The walls of x come first and in the order of x, so each joins two roots.
        for (const Relation& own : queues_[0].drain()) {
            const Index upper = priority_.first_of(own.u, own.v);
            nodes_[own.u ^ own.v ^ upper].up = {upper, own.x, own.name};
        }
        // A new leaf is on no earlier path, so it may come before its turn.
        for (const Relation& own : queues_[1].drain()) {
            nodes_[own.v].up = {own.u, own.x, own.name};
            nodes_[own.v].weight = --lightest_;
        }
        const Span<Relation> others = queues_[2].drain();
        Walk walks[batch];
        size_t count = 0;
        for (size_t i = 0; i < others.size(); ++i) {
            const Relation& own = others[i];
            fetch(nodes_[own.u].up.to);
            fetch(nodes_[own.v].up.to);
            walks[count] = {own.u, own.v, own.height, Index(i)};
            count += own.is_traced;
        }
        trails_ = {};
        logged_ = 0;
        walk(walks, count);
        for (size_t i = 0; i < others.size(); ++i) {
            const Relation& own = others[i];
            if (trails_[i].is_lost) {
                walks[0] = {own.u, own.v, own.height, Index(batch + i)};
                walk(walks, 1);
            }
            hang(own);
            for (size_t k = 2 * i; k < std::min(2 * i + 2, coming.size()); ++k) {
                __builtin_prefetch(&nodes_[coming[k].u]);
                __builtin_prefetch(&nodes_[coming[k].v]);
            }
        }
        gather(others, cycles);
    }

   private:
    static constexpr Index never = INT32_MAX;

    struct Relation {
        Index u, v, x, height, name;
        bool is_traced;
    };
    struct Queue {
        Relation items[batch];
        size_t size = 0;

        Span<Relation> drain() { return {items, std::exchange(size, 0)}; }
    };

    struct Link {
        Index to, x, name;  // one that is not there has the x `never`
    };
    // A parent outweighs its children, so the lighter of two nodes is not an ancestor of the other.
    struct Node {
        Link up, bypass;
        uint64_t weight;
    };

    // The trail of a walk is the names that it passes. That of relation i has the number i, and if
    // it is lost at an arc that is too high, the second has the number `batch` + i.
    struct Walk {
        Index a, b, height, trail;
    };
    struct Trail {
        uint32_t size;
        bool is_lost;
    };
    struct Step {
        Index trail, name;
    };

    // In each walk the lighter end climbs, until the two meet.
    [[gnu::noinline]] void walk(Walk* walks, size_t count) {
        const Node* const nodes = nodes_.data();
        while (count) {
            if (log_.size() < logged_ + count) log_.resize(2 * (logged_ + count));
            Step* next = log_.data() + logged_;
            for (const auto [a, b, height, trail] : Span<Walk>(walks, std::exchange(count, 0))) {
                const Index lighter = a ^ ((a ^ b) & -Index(nodes[b].weight <= nodes[a].weight));
                const Index other = a ^ b ^ lighter;
                const Node& node = nodes[lighter];
                const Link* const links[] = {&node.up, &node.bypass};
                const Link link = *links[(node.bypass.to == other) & (node.bypass.x <= height)];
                if (link.x > height) {
                    trails_[trail].is_lost = true;
                    continue;
                }
                __builtin_prefetch(nodes + link.to);
                *next = {trail, link.name};
                next += link.name >= 0;
                trails_[trail].size += link.name >= 0;
                walks[count] = {other, link.to, height, trail};
                count += link.to != other;
            }
            logged_ = next - log_.data();
        }
    }

    // Cuts a highest arc of the relation's cycle or, if it has none, finds the lighter root. The
    // way there from an end is turned over, and hung by the relation.
    [[gnu::noinline]] void hang(const Relation& own) {
        Node* const nodes = nodes_.data();
        const Index height = own.height == none ? never : own.height, ends = own.u ^ own.v;
        Index cut = own.v, other = own.u, end = own.v;
        for (;; cut = nodes[cut].up.to) {
            const Index swaps = -Index(nodes[other].weight < nodes[cut].weight);
            const Index both = (cut ^ other) & swaps;
            cut ^= both, other ^= both, end ^= ends & swaps;
            if (nodes[cut].up.x >= height) break;
        }
        // A bypass to an older node is of use to more walks, and a later one is mostly lower.
        Node& top = nodes[cut];
        if ((top.up.x != never) & (top.up.to <= top.bypass.to)) top.bypass = top.up;
        Link above{ends ^ end, own.x, own.name};
        for (Index at = end; at != cut;) {
            const Link old = std::exchange(nodes[at].up, above);
            above = {at, old.x, old.name};
            at = old.to;
        }
        top.up = above;
        uint64_t weight = top.weight;
        for (Index at = above.to; nodes[at].weight <= weight; at = nodes[at].up.to) {
            nodes[at].weight = ++weight;
            if (nodes[at].up.x == never) break;
        }
    }

    // Sorts the steps into columns. Those of lost trails go to one place beyond the last.
    void gather(Span<Relation> relations, OwnedColumns& cycles) const {
        size_t total = cycles.items.size(), closed = cycles.offsets.size(), next[2 * batch];
        const size_t beyond = total + logged_ + relations.size();
        cycles.items.resize(beyond + 1);
        cycles.offsets.resize(closed + relations.size());
        Index* const items = cycles.items.data();
        for (size_t i = 0; i < relations.size(); ++i) {
            const size_t trail = i + batch * trails_[i].is_lost;
            items[total] = relations[i].name;
            total += relations[i].is_traced & (relations[i].name >= 0);
            next[i] = beyond;
            next[trail] = total;
            cycles.offsets[closed] = int64_t(total += trails_[trail].size);
            closed += relations[i].is_traced;
        }
        for (const auto [trail, name] : Span<Step>(log_.data(), logged_)) {
            items[next[trail]] = name;
            next[trail] += !trails_[trail].is_lost;
        }
        cycles.items.resize(total);
        cycles.offsets.resize(closed);
    }

    Array<Node> nodes_;
    Priorities priority_;                    // which are the first weights
    uint64_t lightest_ = Priorities::least;  // of all nodes
    Queue queues_[3];                        // the walls of x, the arcs to leaves, and the others
    std::array<Trail, 2 * batch> trails_;
    Array<Step> log_;  // the first `logged_` are the named steps of this batch
    size_t logged_ = 0;
};

}  // namespace graphmph
