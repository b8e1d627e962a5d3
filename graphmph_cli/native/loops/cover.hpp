// A proof that no edge between two boxes matters. A witness is an early point that lies in all
// their lunes, and the witnesses' balls must cover every point that may lie in one. With a single
// witness each lune is a cone. With several that are joined it is connected, which serves H1.
#pragma once

#include "../rips/space.hpp"

namespace graphmph {

// The order in which the points of a tree arrive.
struct Arrivals {
    Arrivals(const Space& space, Span<Index> rank)
        : space(space), earliest(space.tree.nodes.size()), ranks(space.tiles()) {
        for (Lanes& tile : ranks) tile.fill(infinity);
        for (Index v = 0; v < space.size; ++v) ranks[v / lanes][v % lanes] = rank[v];
        for (size_t i = earliest.size(); i--;) {
            const KdTree::Node& node = space.tree.nodes[i];
            earliest[i] = node.is_leaf() ? *std::min_element(rank.begin() + node.begin,
                                                             rank.begin() + node.end)
                                         : std::min(earliest[node.left], earliest[node.left + 1]);
        }
    }

    uint32_t earlier(const KdTree::Node& leaf, double rank) const {
        const Lanes& own = ranks[leaf.begin / lanes];
        return lanes_where([&](size_t l) { return own[l] < rank; });
    }

    const Space& space;
    Array<Index> earliest;  // the least rank in each node
    std::vector<Lanes> ranks;
};

template <size_t flat>
class Cover {
   public:
    Cover(const Arrivals& arrivals, size_t most_witnesses)
        : space_(arrivals.space),
          arrivals_(arrivals),
          most_witnesses_(most_witnesses),
          target_(space_.dimension) {}

    // The last witnesses are tried first, so call this before the rank goes down.
    void forget() { witnesses_.clear(); }

    // Whether witnesses below this rank were found for the edges between the boxes.
    [[gnu::noinline]] bool holds(Box from, Box to, Index rank) {
        const double near = space_.nearest<flat>(from, to), far = space_.furthest<flat>(from, to);
        if (!(space_.at_least(far) < 1.3 * space_.at_least(near))) return false;
        from_ = from;
        to_ = to;
        rank_ = rank;
        inner_ = space_.under(near);
        outer_ = space_.above(far);
        return vectorised([&] { return start() && covers_all(); });
    }

   private:
    Box at(Index v) const { return space_.box_of_point(v); }
    double raw(Index u, Index v) const { return space_.furthest<flat>(at(u), at(v)); }
    bool reaches(Index u, Box box) const { return space_.furthest<flat>(at(u), box) < inner_; }

    // Keeps those of the last witnesses that serve again and are joined, or finds a first one.
    bool start() {
        size_t kept = 0;
        for (const Index u : witnesses_) {
            const auto joins = [&](Index v) { return reaches(u, at(v)); };
            if (reaches(u, from_) && reaches(u, to_) &&
                (!kept || std::any_of(witnesses_.begin(), witnesses_.begin() + kept, joins)))
                witnesses_[kept++] = u;
        }
        witnesses_.resize(kept > most_witnesses_ / 2 ? 0 : kept);
        return !witnesses_.empty() || add_witness(from_, to_);
    }

    // One that also reaches all of x and y, and is roughly between them.
    bool add_witness(Box x, Box y) {
        for (size_t c = 0; c < (flat ? flat : space_.dimension); ++c)
            target_[c] = (x.low[c] + x.high[c] + y.low[c] + y.high[c]) / 4;
        Index best = none;
        const auto enter = [&](Index node) {
            if (best != none || arrivals_.earliest[node] >= rank_) return false;
            const auto may_reach = [&](Box other) {
                return space_.least_reach<flat>(space_.box_of_node(node), other) < inner_;
            };
            return may_reach(x) && may_reach(y) && may_reach(from_) && may_reach(to_);
        };
        space_.tree.walk(target_.data(), enter, [&](const KdTree::Node& leaf) {
            const Tile tile = space_.tile(leaf.begin / lanes);
            Lanes cost{}, depth{};
            space_.raise_to_furthest<flat>(tile, x, cost);
            space_.raise_to_furthest<flat>(tile, y, cost);
            space_.raise_to_furthest<flat>(tile, from_, depth);
            space_.raise_to_furthest<flat>(tile, to_, depth);
            const uint32_t fit =
                lanes_where([&](size_t l) { return (cost[l] < inner_) & (depth[l] < inner_); });
            for_each_lane(fit & arrivals_.earlier(leaf, rank_), [&](Index l) {
                if (best == none || cost[l] < cost[best - leaf.begin]) best = leaf.begin + l;
            });
        });
        if (best != none) witnesses_.push_back(best);
        return best != none;
    }

    bool covers_all() {
        bool covered = true;
        const auto enter = [&](Index node) {
            const Box box = space_.box_of_node(node);
            return covered && space_.nearest<flat>(box, from_) <= outer_ &&
                   space_.nearest<flat>(box, to_) <= outer_ &&
                   std::none_of(witnesses_.begin(), witnesses_.end(),
                                [&](Index u) { return reaches(u, box); });
        };
        space_.tree.walk(from_.low, enter,
                         [&](const KdTree::Node& leaf) { covered = covers(leaf); });
        return covered;
    }

    bool covers(const KdTree::Node& leaf) {
        const Tile tile = space_.tile(leaf.begin / lanes);
        Lanes reach{};
        space_.raise_to_nearest<flat>(tile, from_, reach);
        space_.raise_to_nearest<flat>(tile, to_, reach);
        uint32_t open = lanes_where([&](size_t l) { return reach[l] <= outer_; });
        for (size_t i = 0; open; ++i) {
            if (i == witnesses_.size()) {
                const Index w = tile.points[__builtin_ctz(open)];
                const Index nearest =
                    *std::min_element(witnesses_.begin(), witnesses_.end(),
                                      [&](Index u, Index v) { return raw(u, w) < raw(v, w); });
                if (i == most_witnesses_ || !add_witness(at(w), at(nearest))) return false;
            }
            space_.raw<flat>(tile, witnesses_[i], reach);
            open &= ~lanes_where([&](size_t l) { return reach[l] < inner_; });
        }
        return true;
    }

    const Space& space_;
    const Arrivals& arrivals_;
    size_t most_witnesses_;
    std::vector<double> target_;
    std::vector<Index> witnesses_;

    Box from_{}, to_{};
    Index rank_ = 0;
    double inner_ = 0,
           outer_ = 0;  // a raw distance under one is before every edge; over the other, after
};

}  // namespace graphmph
