// Function-Rips in low dimension: for each point, its few useful edges to earlier points.
//
// The edge vw is deletable if an earlier u comes before w as seen from v, and is no further
// from w than v is. The search keeps the edges that no such u is known to defeat, and skips a
// box that lies wholly on the far side of one of them.
#pragma once

#include "../support/gather.hpp"
#include "space.hpp"

namespace graphmph {

class LuneSearch {
   public:
    struct Kept {
        double raw, length;
        Index point, rank;
        bool operator<(const Kept& other) const {
            return std::pair(length, rank) < std::pair(other.length, other.rank);
        }
    };

    // `order` lists the points that take part, as they are inserted.
    LuneSearch(Context& context, const Space& space, Span<Index> order, double radius)
        : space_(space),
          radius_(radius),
          limit_(space.beyond(radius)),
          rank_(positions(context, order, space.size)),
          first_copy_(space.size),
          visible_from_(space.tiles()),
          earliest_(space.tree.nodes.size()) {
        touch(context, visible_from_);
        touch(context, first_copy_);
        if (space.size) visible_from_.back().fill(infinity);
        find_first_copies(context, order.size());
        for (size_t i = earliest_.size(); i--;) {
            const KdTree::Node& node = space.tree.nodes[i];
            const double* ranks = visible_from_[node.begin / lanes].at;
            earliest_[i] = node.is_leaf()
                               ? *std::min_element(ranks, ranks + lanes)
                               : std::min(earliest_[node.left], earliest_[node.left + 1]);
        }
    }

    Index rank(Index v) const { return rank_[v]; }

    // Leaves the edges of v in `kept`, in order. Returns the work done, in passes over a tile.
    size_t search(Index v, std::vector<Kept>& kept, size_t budget = SIZE_MAX) const {
        kept.clear();
        if (first_copy_[v] != none) {
            kept.push_back({0, 0, first_copy_[v], rank_[first_copy_[v]]});
            return 1;
        }
        const size_t work =
            space_.with_flatness([&](auto flat) { return walk<flat()>(v, kept, budget); });
        std::sort(kept.begin(), kept.end());
        return work;
    }

   private:
    // `flat` is the dimension of a Euclidean space, so that its loops unroll, or 0 for any space.
    template <size_t flat>
    size_t walk(Index v, std::vector<Kept>& kept, size_t budget) const {
        size_t work = 0;
        const auto enter = [&](Index node) {
            if (earliest_[node] >= rank_[v] || work > budget) return false;
            work += 1 + kept.size() / 2;
            return (kept.empty() && limit_ == infinity) || !is_ruled_out<flat>(v, node, kept);
        };
        space_.tree.walk(space_.point(v), enter, [&](const KdTree::Node& leaf) {
            work += 1 + kept.size();
            vectorised([&] { scan<flat>(v, leaf.begin / lanes, kept); });
        });
        return work;
    }

    // A repeated point needs one edge, to its first occurrence, and is hidden from the others.
    void find_first_copies(Context& context, size_t count) {
        // For each place in space, the earliest point so far. All threads enter theirs at once.
        Array<std::atomic<Index>> table(power_of_two_above(2 * count));
        context.ranges(table.size(), huge_page / sizeof(Index), [&](size_t i, size_t end, size_t) {
            for (; i < end; ++i) table[i].store(none, std::memory_order_relaxed);
        });
        std::atomic<bool> repeats{false};
        const auto enter = [&](Index v) {
            const double *first = space_.point(v), *last = first + space_.dimension;
            for (size_t at = hash(v);; ++at) {
                std::atomic<Index>& slot = table[at & (table.size() - 1)];
                for (Index w = slot; w == none || std::equal(first, last, space_.point(w));) {
                    if (w != none && !repeats) repeats = true;
                    if (w != none && rank_[w] <= rank_[v]) return w;
                    if (slot.compare_exchange_weak(w, v)) return v;
                }
            }
        };
        // The second round changes nothing in the table, so its answers stand.
        for (int round = 0; round < 1 + repeats; ++round) {
            context.ranges(space_.size, 1 << 15, [&](size_t begin, size_t end, size_t) {
                for (auto v = static_cast<Index>(begin); v < static_cast<Index>(end); ++v) {
                    if (v + 8 < Index(end))
                        __builtin_prefetch(&table[hash(v + 8) & (table.size() - 1)]);
                    const Index earliest = rank_[v] == none ? none : enter(v);
                    first_copy_[v] = earliest == v ? none : earliest;
                    visible_from_[v / lanes][v % lanes] = earliest == v ? rank_[v] : infinity;
                }
            });
        }
    }

    size_t hash(Index v) const {
        uint64_t mixed = 0, bits;
        for (size_t c = 0; c < space_.dimension; ++c) {
            const double coordinate = space_.point(v)[c] + 0.0;
            std::memcpy(&bits, &coordinate, 8);
            mixed = scramble(mixed ^ bits);
        }
        return mixed;
    }

    template <size_t flat>
    bool is_ruled_out(Index v, Index node, const std::vector<Kept>& kept) const {
        return space_.with_norm<flat>([&](auto norm) {
            const Box box = space_.box_of_node(node);
            const double* p = space_.point(v);
            double near = 0, far = 0;
            const size_t dimension = flat ? flat : space_.dimension;
            for (size_t c = 0; c < dimension; ++c) {
                const double a = box.low[c] - p[c], b = p[c] - box.high[c];
                near = norm.step(near, Space::larger(Space::larger(a, b), 0));
                far = norm.step(far, std::min(a, b));
            }
            if (near > limit_) return true;
            // The lead must outlast the error of a sum of `dimension` terms, here and in a
            // distance.
            const double error = far * Space::float_margin * double(dimension) + Space::tiny;
            const double enough = norm.is_sum ? error : 0;
            for (const Kept& u : kept) {
                const double lead = norm.least_lead(p, space_.point(u.point), box, dimension, near);
                if ((near <= space_.above(u.raw)) | (lead < enough)) continue;
                if (lead > space_.above(far) - far + error || space_.is_monotone(near, far))
                    return true;
            }
            return false;
        });
    }

    template <size_t flat>
    void scan(Index v, size_t t, std::vector<Kept>& kept) const {
        const Tile tile = space_.tile(t);
        const double rank = rank_[v];
        Lanes raw, other;
        space_.raw<flat>(tile, v, raw);
        uint32_t open = lanes_where(
            [&](size_t l) { return (visible_from_[t][l] < rank) & (raw[l] <= limit_); });
        const auto strike = [&](const Kept& u) {
            const double behind = space_.above(u.raw);
            space_.raw<flat>(tile, u.point, other);
            open &= ~lanes_where(
                [&](size_t l) { return (raw[l] > behind) & (raw[l] > space_.above(other[l])); });
        };
        for (size_t i = 0; i < kept.size() && open; ++i) strike(kept[i]);
        while (open) {
            const Index best = cheapest(raw, open);  // nearly nearest is enough
            open &= ~(uint32_t{1} << best);
            const Index point = tile.points[best];
            const Kept w{raw[best], space_.finish(raw[best]), point, rank_[point]};
            if (w.length > radius_ || !admit(w, kept)) continue;
            if (open) strike(w);
        }
    }

    bool defeats(const Kept& u, const Kept& w) const {
        if (!(u < w)) return false;
        const double raw = space_.raw(u.point, w.point);
        return raw <= space_.above(w.raw) && space_.finish(raw) <= w.length;
    }

    bool admit(const Kept& w, std::vector<Kept>& kept) const {
        for (const Kept& u : kept)
            if (defeats(u, w)) return false;
        kept.erase(std::remove_if(kept.begin(), kept.end(),
                                  [&](const Kept& other) { return defeats(w, other); }),
                   kept.end());
        kept.push_back(w);
        return true;
    }

    const Space& space_;
    double radius_, limit_;
    Array<Index> rank_, first_copy_;
    Array<Lanes> visible_from_;  // each point's rank, or infinity if it is hidden
    Array<double> earliest_;     // the least of those in each node
};

}  // namespace graphmph
