// A proof that no edge between two boxes matters. A witness is an early point that lies in all
// their lunes, and the witnesses' balls must cover every point that may lie in one. With a single
// witness each lune is a cone. With several that are joined it is connected, which serves H1.
// For that, a point may also stay uncovered if it is joined to an earlier point of the lune.
#pragma once

#include "link.hpp"

namespace graphmph {

// The order in which the points of a tree arrive.
struct Arrivals {
    Arrivals(const Space& space, const Births& births)
        : space(space), earliest(space.tree.nodes.size()), ranks(space.tiles()) {
        const Span<Index> rank = births.rank;
        cores.resize(births.are_staircases() ? space.size : 0);
        for (size_t v = 0; v < cores.size(); ++v) cores[rank[v]] = births.cores[v][0];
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
    Array<double> cores;  // in degree-Rips, by rank: the scale from which a point is at every level
};

template <size_t flat>
class Cover {
   public:
    Cover(const Arrivals& arrivals, size_t most_witnesses)
        : space_(arrivals.space),
          arrivals_(arrivals),
          most_witnesses_(most_witnesses),
          target_(space_.dimension) {}

    // The last witnesses are tried first.
    void forget() { witnesses_.clear(); }

    // Whether witnesses were found for the edges between the boxes. In function-Rips they come
    // below this rank; in degree-Rips, they are at every level by then.
    [[gnu::noinline]] bool holds(Box from, Box to, Index rank) {
        const double near = space_.nearest<flat>(from, to), far = space_.furthest<flat>(from, to);
        if (!(space_.at_least(far) < 1.2 * space_.at_least(near))) return false;
        from_ = from;
        to_ = to;
        const Array<double>& cores = arrivals_.cores;
        const auto is_ready = [scale = space_.at_least(near)](double core) { return core < scale; };
        rank_ =
            cores.empty()
                ? rank
                : Index(std::partition_point(cores.begin(), cores.end(), is_ready) - cores.begin());
        is_last_chance_ = from.low == from.high && to.low == to.high;
        inner_ = space_.under(near);
        outer_ = space_.above(far);
        return vectorised([&] { return start() && covers_all(); });
    }

   private:
    Box at(Index v) const { return space_.box_of_point(v); }
    Index rank_of(Index v) const { return Index(arrivals_.ranks[v / lanes][v % lanes]); }
    double raw(Index u, Index v) const { return space_.furthest<flat>(at(u), at(v)); }
    bool reaches(Index u, Box box) const { return space_.furthest<flat>(at(u), box) < inner_; }

    // Keeps those of the last witnesses that serve again and are joined, or finds a first one.
    bool start() {
        size_t kept = 0;
        for (const Index u : witnesses_) {
            const auto joins = [&](Index v) { return reaches(u, at(v)); };
            if (rank_of(u) < rank_ && reaches(u, from_) && reaches(u, to_) &&
                (!kept || std::any_of(witnesses_.begin(), witnesses_.begin() + kept, joins)))
                witnesses_[kept++] = u;
        }
        witnesses_.resize(kept > most_witnesses_ / 2 ? 0 : kept);
        return !witnesses_.empty() || add_witness(from_, to_);
    }

    bool add_witness(Box x, Box y) {
        const Index found = find(x, y, rank_);
        if (found != none) witnesses_.push_back(found);
        return found != none;
    }

    // A point of every lune, below some rank, that reaches all of x and y, and is roughly between
    // them. For boxes, which can still be split, the search soon gives up.
    Index find(Box x, Box y, Index rank) {
        size_t leaves = is_last_chance_ ? SIZE_MAX : 8;
        for (size_t c = 0; c < (flat ? flat : space_.dimension); ++c)
            target_[c] = (x.low[c] + x.high[c] + y.low[c] + y.high[c]) / 4;
        Index best = none;
        const auto enter = [&](Index node) {
            if (best != none || !leaves || arrivals_.earliest[node] >= rank) return false;
            const auto may_reach = [&](Box other) {
                return space_.least_reach<flat>(space_.box_of_node(node), other) < inner_;
            };
            return may_reach(x) && may_reach(y) && may_reach(from_) && may_reach(to_);
        };
        space_.tree.walk(target_.data(), enter, [&](const KdTree::Node& leaf) {
            const Tile tile = space_.tile(leaf.begin / lanes);
            --leaves;
            Lanes cost{}, depth{};
            space_.raise_to_furthest<flat>(tile, x, cost);
            space_.raise_to_furthest<flat>(tile, y, cost);
            space_.raise_to_furthest<flat>(tile, from_, depth);
            space_.raise_to_furthest<flat>(tile, to_, depth);
            const uint32_t fit =
                lanes_where([&](size_t l) { return (cost[l] < inner_) & (depth[l] < inner_); });
            for_each_lane(fit & arrivals_.earlier(leaf, rank), [&](Index l) {
                if (best == none || cost[l] < cost[best - leaf.begin]) best = leaf.begin + l;
            });
        });
        return best;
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
        const auto reached_from = [&](Index u) {
            space_.raw<flat>(tile, u, reach);
            return lanes_where([&](size_t l) { return reach[l] < inner_; });
        };
        for (size_t i = 0; open;) {
            if (i < witnesses_.size()) {
                open &= ~reached_from(witnesses_[i++]);
                continue;
            }
            const Index w = tile.points[__builtin_ctz(open)];
            const auto is_nearer = [&](Index u, Index v) { return raw(u, w) < raw(v, w); };
            const Index nearest =
                *std::min_element(witnesses_.begin(), witnesses_.end(), is_nearer);
            if (i < most_witnesses_ && add_witness(at(w), at(nearest))) continue;
            if (most_witnesses_ == 1 || !is_last_chance_) return false;
            const Index before = arrivals_.cores.empty() ? rank_of(w) : std::min(rank_of(w), rank_);
            const Index u = find(at(w), at(w), before);
            if (u == none) return false;
            open &= ~reached_from(u) | arrivals_.earlier(leaf, rank_of(u) + 1);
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
    bool is_last_chance_ = false;
    double inner_ = 0,
           outer_ = 0;  // a raw distance under one is before every edge; over the other, after
};

}  // namespace graphmph
