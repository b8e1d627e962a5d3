// For a cloud in low dimension: the edges from b to earlier points whose lune may matter. Whole
// boxes of the tree are ruled out by witnesses, which are earlier points inside every lune.
//
//  - In Euclidean space, a witness that sees the edge at more than 150 degrees is nearer than its
//    length to all of the lens, so the lune is a cone. The points near b shadow most boxes so.
//  - Otherwise, and across holes, witnesses are sought whose balls cover every point that may be
//    in the lune. One makes it a cone. Several that are joined make it connected, which serves H1.
//
// All tests are on raw distances, with a margin. Whatever they leave is inspected exactly.
#pragma once

#include "link.hpp"

namespace graphmph {

template <size_t flat>
class CloudSearch {
   public:
    // `earliest` is the least rank in each node of the tree.
    CloudSearch(const Space& space, const Births& births, Span<Index> earliest, double radius,
                size_t most_witnesses)
        : space_(space),
          births_(births),
          earliest_(earliest),
          radius_(radius),
          most_witnesses_(most_witnesses),
          is_round_(space.metric == Metric::euclidean || space.metric == Metric::cosine),
          slack_(8 * (space.above(1) - 1) + 1e-13 * double(space.dimension)),
          corners_(3 * space.dimension) {}

    Span<Keyed> search(Index b) {
        b_ = b;
        rank_ = births_.rank[b];
        // In degree-Rips, an earlier point is sure to be present only once b is at every level.
        const double core = births_.are_staircases() ? births_.cores[b][0] : -1;
        unsettled_ = space_.beyond(std::isnan(core) ? infinity : core);
        found_.clear();
        shades_.clear();
        witnesses_.clear();
        const double limit = space_.beyond(radius_);
        const auto enter = [&](Index node) {
            if (earliest_[node] >= rank_) return false;
            const Box box = space_.box_of_node(node);
            const double near = space_.nearest<flat>(box, at(b));
            if (near <= unsettled_) return near <= limit;
            if (near > limit || is_shadowed(box)) return false;
            return space_.tree.nodes[node].is_leaf() || !is_covered(box);
        };
        vectorised([&] {
            space_.tree.walk(space_.point(b), enter,
                             [&](const KdTree::Node& leaf) { scan(leaf, limit); });
        });
        return found_;
    }

   private:
    struct Shade {
        double raw, length;  // from b
        Index point;
    };

    Box at(Index v) const { return space_.box_of_point(v); }
    double raw(Index u, Index v) const { return space_.furthest<flat>(at(u), at(v)); }

    uint32_t earlier_lanes(const KdTree::Node& leaf) const {
        const Index* const points = space_.tile(leaf.begin / lanes).points;
        const Index* const ranks = births_.rank.begin();
        return first_lanes(leaf.end - leaf.begin) &
               lanes_where([=, rank = rank_](size_t l) { return ranks[points[l]] < rank; });
    }

    // With p = a - u and q = b - u, the angle is above 150 degrees if -p.q > sqrt(3) |p x q|. The
    // arguments are the squares of p, q and a - b, and how much more is asked of -p.q.
    static bool is_wide(double p, double q, double edge, double more) {
        const double lead = (edge - p - q) / 2, spare = lead - more;
        return (spare > 0) & (spare * spare > 3 * (p * q - lead * lead) + Space::tiny);
    }

    // -p.q - sqrt(3) |p x q| changes by at most 2 |q| for each unit that a moves.
    bool is_shadowed(Box box) {
        if (shades_.empty()) return false;
        const size_t dimension = flat ? flat : space_.dimension;
        for (size_t c = 0; c < dimension; ++c) corners_[c] = (box.low[c] + box.high[c]) / 2;
        const Box centre{corners_.data(), corners_.data()};
        const double spread = 2 * std::sqrt(space_.furthest<flat>(box, centre));
        const double edge = space_.furthest<flat>(centre, at(b_));
        const double more = slack_ * space_.furthest<flat>(box, at(b_));
        return std::any_of(shades_.begin(), shades_.end(), [&](const Shade& u) {
            return is_wide(space_.furthest<flat>(centre, at(u.point)), u.raw, edge,
                           more + spread * u.length);
        });
    }

    void scan(const KdTree::Node& leaf, double limit) {
        const Tile tile = space_.tile(leaf.begin / lanes);
        Lanes edge, other;
        space_.raw<flat>(tile, b_, edge);
        const uint32_t earlier =
            earlier_lanes(leaf) & lanes_where([&](size_t l) { return edge[l] <= limit; });
        const uint32_t unsettled =
            earlier & lanes_where([&](size_t l) { return edge[l] <= unsettled_; });
        uint32_t open = earlier;
        const auto strike = [&](Index u, double from_b) {
            space_.raw<flat>(tile, u, other);
            open &= ~lanes_where(
                [&](size_t l) { return is_wide(other[l], from_b, edge[l], slack_ * edge[l]); });
        };
        if (is_round_) {
            for (size_t i = 0; i < shades_.size() && open; ++i)
                strike(shades_[i].point, shades_[i].raw);
            const uint32_t lit = open;
            for_each_lane(earlier, [&](Index l) {
                if (open & ~(uint32_t{1} << l) && (lit >> l & 1)) strike(leaf.begin + l, edge[l]);
            });
            for_each_lane(open, [&](Index l) {
                if (shades_.size() < most_shades)
                    shades_.push_back({edge[l], std::sqrt(edge[l]), leaf.begin + l});
            });
        }
        open &= ~unsettled;
        if (open & (open - 1) && is_covered(box_of_lanes(leaf.begin, open))) open = 0;
        for_each_lane(open | unsettled, [&](Index l) {
            const double length = space_.finish(edge[l]);
            if (length <= radius_ && (unsettled >> l & 1 || !is_covered(at(leaf.begin + l))))
                found_.push_back({length, leaf.begin + l});
        });
    }

    Box box_of_lanes(Index first, uint32_t mask) {
        const size_t dimension = flat ? flat : space_.dimension;
        double *const low = &corners_[dimension], *const high = low + dimension;
        std::fill_n(low, dimension, infinity);
        std::fill_n(high, dimension, -infinity);
        for_each_lane(mask, [&](Index l) {
            for (size_t c = 0; c < dimension; ++c) {
                low[c] = std::min(low[c], space_.point(first + l)[c]);
                high[c] = std::max(high[c], space_.point(first + l)[c]);
            }
        });
        return {low, high};
    }

    // The edges from b to a box. Under `inner` a pair comes before them all; over `outer`, after.
    struct Fan {
        Box ends;
        double inner, outer;
    };

    bool is_witness(Index u, const Fan& fan) const {
        return raw(u, b_) < fan.inner && space_.furthest<flat>(at(u), fan.ends) < fan.inner;
    }

    // A witness that is also joined to all of x and y, and is roughly between them; or none.
    Index find_witness(const Fan& fan, Box x, Box y) {
        for (size_t c = 0; c < (flat ? flat : space_.dimension); ++c)
            corners_[c] = (x.low[c] + x.high[c] + y.low[c] + y.high[c]) / 4;
        Index best = none;
        const auto enter = [&](Index node) {
            if (best != none || earliest_[node] >= rank_) return false;
            const Box box = space_.box_of_node(node);
            for (const Box other : {x, y, fan.ends, at(b_)})
                if (!(space_.least_reach<flat>(box, other) < fan.inner)) return false;
            return true;
        };
        space_.tree.walk(corners_.data(), enter, [&](const KdTree::Node& leaf) {
            const Tile tile = space_.tile(leaf.begin / lanes);
            Lanes cost{}, depth{};
            space_.raise_to_furthest<flat>(tile, x, cost);
            space_.raise_to_furthest<flat>(tile, y, cost);
            space_.raise_to_furthest<flat>(tile, fan.ends, depth);
            space_.raise_to_furthest<flat>(tile, at(b_), depth);
            const uint32_t fit = lanes_where(
                [&](size_t l) { return (cost[l] < fan.inner) & (depth[l] < fan.inner); });
            for_each_lane(fit & earlier_lanes(leaf), [&](Index l) {
                if (best == none || cost[l] < cost[best - leaf.begin]) best = leaf.begin + l;
            });
        });
        return best;
    }

    // Keeps those of the last witnesses that serve again, and are joined to the first.
    void reuse_witnesses(const Fan& fan) {
        size_t kept = 0;
        for (const Index u : witnesses_) {
            const auto joins = [&](Index v) { return raw(u, v) < fan.inner; };
            if (is_witness(u, fan) &&
                (!kept || std::any_of(&witnesses_[0], &witnesses_[kept], joins)))
                witnesses_[kept++] = u;
        }
        witnesses_.resize(kept);
    }

    bool is_covered(Box ends) {
        const double near = space_.nearest<flat>(ends, at(b_)),
                     far = space_.furthest<flat>(ends, at(b_));
        if (!(far < near * (is_round_ ? 1.7 : 1.3))) return false;
        const Fan fan{ends, space_.under(near), space_.above(far)};
        reuse_witnesses(fan);
        if (most_witnesses_ == 1 || witnesses_.size() > most_witnesses_ / 2) witnesses_.clear();
        if (witnesses_.empty()) {
            const Index u = find_witness(fan, ends, at(b_));
            if (u == none) return false;
            witnesses_.push_back(u);
        }
        bool holds = true;
        const auto enter = [&](Index node) {
            const Box box = space_.box_of_node(node);
            if (!holds || space_.nearest<flat>(box, at(b_)) > fan.outer ||
                space_.nearest<flat>(box, ends) > fan.outer)
                return false;
            return std::none_of(witnesses_.begin(), witnesses_.end(), [&](Index u) {
                return space_.furthest<flat>(box, at(u)) < fan.inner;
            });
        };
        space_.tree.walk(space_.point(b_), enter,
                         [&](const KdTree::Node& leaf) { holds = cover_leaf(leaf, fan); });
        return holds;
    }

    bool cover_leaf(const KdTree::Node& leaf, const Fan& fan) {
        const Tile tile = space_.tile(leaf.begin / lanes);
        Lanes reach;
        space_.raw<flat>(tile, b_, reach);
        space_.raise_to_nearest<flat>(tile, fan.ends, reach);
        uint32_t open = lanes_where([&](size_t l) { return reach[l] <= fan.outer; });
        for (size_t i = 0; open; ++i) {
            if (i == witnesses_.size()) {
                if (i == most_witnesses_) return false;
                const Index w = tile.points[__builtin_ctz(open)];
                const Index nearest =
                    *std::min_element(witnesses_.begin(), witnesses_.end(),
                                      [&](Index u, Index v) { return raw(u, w) < raw(v, w); });
                const Index u = find_witness(fan, at(w), at(nearest));
                if (u == none) return false;
                witnesses_.push_back(u);
            }
            space_.raw<flat>(tile, witnesses_[i], reach);
            open &= ~lanes_where([&](size_t l) { return reach[l] < fan.inner; });
        }
        return true;
    }

    static constexpr size_t most_shades = flat == 2 ? 24 : 96;

    const Space& space_;
    const Births& births_;
    Span<Index> earliest_;
    double radius_;
    size_t most_witnesses_;
    bool is_round_;
    double slack_;
    std::vector<double> corners_;  // a point, and then a box

    Index b_ = none, rank_ = 0;
    double unsettled_ = 0;
    Array<Keyed> found_;
    std::vector<Shade> shades_;
    std::vector<Index> witnesses_;
};

inline Array<Index> earliest_ranks(const Space& space, Span<Index> rank) {
    Array<Index> earliest(space.tree.nodes.size());
    for (size_t i = earliest.size(); i--;) {
        const KdTree::Node& node = space.tree.nodes[i];
        earliest[i] = node.is_leaf()
                          ? *std::min_element(rank.begin() + node.begin, rank.begin() + node.end)
                          : std::min(earliest[node.left], earliest[node.left + 1]);
    }
    return earliest;
}

}  // namespace graphmph
