// Shows all edges between two boxes to be regular by a cover. A dominator is an early point that
// lies in all their lunes, and the dominators' balls must cover every point that may lie in one.
//
// With a single dominator each lune is a cone. Several that are joined are a connected dominating
// set, so the lune is connected at every grade, which is all that H1 asks. For that, a point may
// also stay uncovered if it is joined to an earlier point of the lune (docs/proofs.md, Lemma 8).
#pragma once

#include "link.hpp"

namespace graphmph {

// The order in which the points of a tree arrive.
struct Arrivals {
    Arrivals(const Space& space, const Births& births)
        : space(space), tree(space), earliest(space.tree.nodes.size()), ranks(space.tiles()) {
        const Span<Index> rank = births.rank;
        cores.resize(births.is_degree_rips() ? space.size : 0);
        for (size_t v = 0; v < cores.size(); ++v) cores[rank[v]] = births.cores[v][0];
        for (Lanes& tile : ranks) tile.fill(infinity);
        for (Index v = 0; v < space.size; ++v) ranks[v / lanes][v % lanes] = rank[v];
        for (size_t i = earliest.size(); i--;) {
            const KdTree::Node& node = space.tree.nodes[i];
            earliest[i] = node.is_leaf() ? *std::min_element(rank.begin() + node.begin,
                                                             rank.begin() + node.end)
                                         : std::min(earliest[node.left], earliest[node.left + 1]);
        }
        for (const WideTree::Step& step : tree.steps) {
            Lanes& own = earliest_in_steps.emplace_back();
            for (Index l = 0; l < lanes; ++l) own[l] = earliest[step.nodes[l]];
        }
    }

    uint32_t earlier(const KdTree::Node& leaf, double rank) const {
        const Lanes& own = ranks[leaf.begin / lanes];
        return lanes_where([&](size_t l) { return own[l] < rank; });
    }

    const Space& space;
    WideTree tree;
    Array<Index> earliest;  // the least rank in each node
    std::vector<Lanes> earliest_in_steps, ranks;
    Array<double> cores;  // in degree-Rips, by rank: the scale from which a point is in every slice
};

// `low` has room for two corners.
inline Box box_of_lanes(const Space& space, const Tile& tile, uint32_t mask, double* low) {
    double* const high = low + space.dimension;
    for (size_t c = 0; c < space.dimension; ++c) {
        low[c] = infinity;
        high[c] = -infinity;
        for_each_lane(mask, [&](Index l) {
            low[c] = std::min(low[c], tile.coordinates[c][l]);
            high[c] = std::max(high[c], tile.coordinates[c][l]);
        });
    }
    return {low, high};
}

template <size_t flat>
class Cover {
   public:
    // The lunes hold only the points of rank below `points`.
    Cover(const Arrivals& arrivals, Index points, size_t most_dominators)
        : space_(arrivals.space),
          arrivals_(arrivals),
          points_(points),
          most_dominators_(most_dominators),
          corners_(2 * space_.dimension) {}

    // The last dominators are tried first.
    void forget() { dominators_.clear(); }

    // Whether dominators were found for the edges between the boxes. In function-Rips they come
    // below this rank; in degree-Rips, they are in every slice by then.
    [[gnu::noinline]] bool holds(Box from, Box to, Index rank) {
        const double near = space_.nearest<flat>(from, to), far = space_.furthest<flat>(from, to);
        if (!(space_.at_least(far) < 1.1 * space_.at_least(near))) return false;
        aim(from, to, near, far, rank);
        return start(0) && walk(true);
    }

    // Of some edges from b to a tile, those for which no dominators were found. `edge` has their
    // raw lengths. They share one walk, and each is left with the few points that it misses.
    [[gnu::noinline]] uint32_t unproven(Index b, const Tile& tile, const Lanes& edge, uint32_t open,
                                        Index rank) {
        double near = infinity, far = 0;
        for_each_lane(open, [&](Index l) {
            near = std::min(near, edge[l]);
            far = std::max(far, edge[l]);
        });
        const bool is_one = !(open & (open - 1));
        const Box ends = is_one ? at(tile.points[__builtin_ctz(open)])
                                : box_of_lanes(space_, tile, open, corners_.data());
        aim(at(b), ends, near, far, rank);
        const auto share_a_walk = [&] {
            if (!start(0)) return false;
            if (walk(false)) open = 0;
            pack_missed(b);
            const size_t shared = dominators_.size();
            for_each_lane(open, [&](Index l) {
                aim(at(b), at(tile.points[l]), edge[l], edge[l], rank);
                start(shared);
                if (covers_missed(tile.points[l], shared)) open &= ~(uint32_t{1} << l);
            });
            return true;
        };
        const bool are_alike = is_one || space_.at_least(far) < 1.5 * space_.at_least(near);
        if ((are_alike && vectorised_to_avx2(share_a_walk)) || is_one) return open;
        uint32_t shorter = open & lanes_where([&](size_t l) { return 2 * edge[l] < near + far; });
        if (!shorter || shorter == open) shorter = open & (open - 1);
        return unproven(b, tile, edge, shorter, rank) |
               unproven(b, tile, edge, open & ~shorter, rank);
    }

   private:
    Box at(Index v) const { return space_.box_of_point(v); }
    Index rank_of(Index v) const { return Index(arrivals_.ranks[v / lanes][v % lanes]); }
    double raw(Index u, Index v) const { return space_.furthest<flat>(at(u), at(v)); }
    bool reaches(Index u, Box box) const { return space_.furthest<flat>(at(u), box) < inner_; }

    void aim(Box from, Box to, double near, double far, Index rank) {
        from_ = from;
        to_ = to;
        const Array<double>& cores = arrivals_.cores;
        const auto is_ready = [scale = space_.at_least(near)](double core) { return core < scale; };
        rank_ =
            cores.empty()
                ? rank
                : Index(std::partition_point(cores.begin(), cores.end(), is_ready) - cores.begin());
        is_one_edge_ = from.low == from.high && to.low == to.high;
        inner_ = space_.under(near);
        outer_ = space_.above(far);
    }

    // Keeps the first `shared` dominators, and the others that serve again and are joined. If there
    // are none, finds a first one.
    bool start(size_t shared) {
        size_t kept = shared;
        for (size_t i = shared; i < dominators_.size(); ++i) {
            const Index u = dominators_[i];
            const auto joins = [&](Index v) { return reaches(u, at(v)); };
            if (rank_of(u) < rank_ && reaches(u, from_) && reaches(u, to_) &&
                (!kept || std::any_of(dominators_.begin(), dominators_.begin() + kept, joins)))
                dominators_[kept++] = u;
        }
        dominators_.resize(kept > most_dominators_ * 3 / 4 ? shared : kept);
        return !dominators_.empty() || add_dominator(from_, to_);
    }

    bool add_dominator(Box x, Box y) {
        const Index found = find(x, y, rank_);
        if (found != none) dominators_.push_back(found);
        return found != none;
    }

    // A point of every lune, below some rank, that reaches all of x and y, and is roughly between
    // them. For boxes, which can still be split, the search soon gives up.
    [[gnu::noinline]] Index find(Box x, Box y, Index rank) {
        return vectorised_to_avx2([&] { return first_between(x, y, rank); });
    }

    Index first_between(Box x, Box y, Index rank) {
        size_t leaves = is_one_edge_ ? SIZE_MAX : 8;
        // The lanes, of points or of boxes, that may hold such a point. `cost` is their reach.
        const auto fitting = [&](const Lanes& ranks, Lanes& cost, auto raise) {
            cost.fill(0);
            for (const Box box : {x, y}) raise(box, cost);
            const uint32_t fit =
                lanes_where([&](size_t l) { return (cost[l] < inner_) & (ranks[l] < rank); });
            if (!fit || (x.low == from_.low && y.low == to_.low)) return fit;
            Lanes depth{};
            for (const Box box : {from_, to_}) raise(box, depth);
            return fit & lanes_where([&](size_t l) { return depth[l] < inner_; });
        };
        Index best = none;
        const auto enter = [&](Index step, Lanes& cost) -> uint32_t {
            if (best != none || !leaves) return 0;
            return fitting(arrivals_.earliest_in_steps[step], cost, [&](Box box, Lanes& bound) {
                arrivals_.tree.raise_to_least_reach<flat>(step, box, bound);
            });
        };
        arrivals_.tree.walk<true>(enter, [&](const KdTree::Node& leaf) {
            const size_t t = leaf.begin / lanes;
            Lanes cost;
            const uint32_t fit = fitting(arrivals_.ranks[t], cost, [&](Box box, Lanes& bound) {
                space_.raise_to_furthest<flat>(space_.tile(t), box, bound);
            });
            if (fit) best = leaf.begin + cheapest(cost, fit);
            return !--leaves || fit;
        });
        return best;
    }

    uint32_t reached_from(Index u, const Tile& tile) const {
        Lanes reach;
        space_.raw<flat>(tile, u, reach);
        return lanes_where([&](size_t l) { return reach[l] < inner_; });
    }

    bool add_dominator_for(Index w) {
        const auto is_nearer = [&](Index u, Index v) { return raw(u, w) < raw(v, w); };
        return dominators_.size() < most_dominators_ &&
               add_dominator(
                   at(w), at(*std::min_element(dominators_.begin(), dominators_.end(), is_nearer)));
    }

    // Lists the points that may lie in a lune and that no dominator reaches, and returns whether
    // there are none. It adds dominators until the first such point, where it may also stop.
    [[gnu::noinline]] bool walk(bool stops) {
        return vectorised_to_avx2([&] { return list_missed(stops); });
    }

    bool list_missed(bool stops) {
        missed_.clear();
        const auto enter = [&](Index step, Lanes&) -> uint32_t {
            if (stops && !missed_.empty()) return 0;
            const Lanes& earliest = arrivals_.earliest_in_steps[step];
            Lanes near{};
            for (const Box end : {from_, to_})
                arrivals_.tree.raise_to_nearest<flat>(step, end, near);
            uint32_t open = lanes_where(
                [&](size_t l) { return (near[l] <= outer_) & (earliest[l] < points_); });
            for (size_t i = 0; open && i < dominators_.size(); ++i) {
                Lanes far{};
                arrivals_.tree.raise_to_furthest<flat>(step, at(dominators_[i]), far);
                open &= lanes_where([&](size_t l) { return far[l] >= inner_; });
            }
            return open;
        };
        arrivals_.tree.walk(enter, [&](const KdTree::Node& leaf) {
            const size_t known = dominators_.size();
            const Tile tile = space_.tile(leaf.begin / lanes);
            Lanes reach{};
            space_.raise_to_nearest<flat>(tile, from_, reach);
            space_.raise_to_nearest<flat>(tile, to_, reach);
            uint32_t open = arrivals_.earlier(leaf, points_) &
                            lanes_where([&](size_t l) { return reach[l] <= outer_; });
            for (size_t i = 0; open; ++i) {
                if (i == dominators_.size() &&
                    !(missed_.empty() && add_dominator_for(leaf.begin + __builtin_ctz(open))))
                    break;
                open &= ~reached_from(dominators_[i], tile);
            }
            for_each_lane(open, [&](Index l) { missed_.push_back(leaf.begin + l); });
            return dominators_.size() > known || (stops && open);
        });
        return missed_.empty();
    }

    // Each tile of missed points takes their raw distances from b, those from the nearest
    // dominator, and their coordinates.
    void pack_missed(Index b) {
        const size_t dimension = flat ? flat : space_.dimension,
                     count = (missed_.size() + lanes - 1) / lanes;
        if (count) missed_.resize(count * lanes, Index{missed_.back()});
        if (packed_.size() < count * (dimension + 2)) packed_.resize(count * (dimension + 2));
        for (size_t t = 0; t < count; ++t) {
            Lanes* const own = &packed_[t * (dimension + 2)];
            Lanes &nearest = own[1], reach;
            const Tile tile = space_.pack(&missed_[t * lanes], own + 2);
            space_.raw<flat>(tile, b, own[0]);
            nearest.fill(infinity);
            for (const Index u : dominators_) {
                space_.raw<flat>(tile, u, reach);
                for (Index l = 0; l < lanes; ++l) nearest[l] = Space::smaller(nearest[l], reach[l]);
            }
        }
    }

    // For the one edge from b to a, which may add dominators of its own to the shared ones.
    bool covers_missed(Index a, size_t shared) {
        const size_t dimension = flat ? flat : space_.dimension;
        for (size_t t = 0; t * lanes < missed_.size(); ++t) {
            const Lanes* const own = &packed_[t * (dimension + 2)];
            const Tile tile{own + 2, &missed_[t * lanes]};
            Lanes reach;
            space_.raw<flat>(tile, a, reach);
            uint32_t open = lanes_where([&](size_t l) {
                return (Space::larger(reach[l], own[0][l]) <= outer_) & (own[1][l] >= inner_);
            });
            for (size_t i = shared; open;) {
                if (i < dominators_.size()) {
                    open &= ~reached_from(dominators_[i++], tile);
                    continue;
                }
                const Index w = tile.points[__builtin_ctz(open)];
                if (add_dominator_for(w)) continue;
                if (most_dominators_ == 1) return false;
                // No dominator reaches w, so it needs a neighbour of lower rank in the lune.
                const Index before =
                    arrivals_.cores.empty() ? rank_of(w) : std::min(rank_of(w), rank_);
                const Index u = find(at(w), at(w), before);
                if (u == none) return false;
                for_each_lane(open & reached_from(u, tile), [&](Index l) {
                    if (rank_of(tile.points[l]) > rank_of(u)) open &= ~(uint32_t{1} << l);
                });
            }
        }
        return true;
    }

    const Space& space_;
    const Arrivals& arrivals_;
    Index points_;
    size_t most_dominators_;
    std::vector<double> corners_;
    std::vector<Index> missed_;
    std::vector<Lanes> packed_;
    std::vector<Index> dominators_;

    Box from_{}, to_{};
    Index rank_ = 0;
    bool is_one_edge_ = false;
    // A raw distance under `inner_` comes before every edge, and one over `outer_` after.
    double inner_ = 0, outer_ = 0;
};

}  // namespace graphmph
