// For a cloud in low dimension: the edges from b to earlier points whose lune may matter. Whole
// boxes of the tree are ruled out by witnesses, which are earlier points inside every lune.
//
//  - In Euclidean space, a witness that sees the edge at more than 150 degrees is nearer than its
//    length to all of the lens, so the lune is a cone. The points near b shadow most boxes so.
//  - Otherwise, and across holes, a cover is sought (cover.hpp).
//
// All tests are on raw distances, with a margin. Whatever they leave is inspected exactly.
#pragma once

#include "cover.hpp"
#include "suspects.hpp"

namespace graphmph {

template <size_t flat>
class CloudSearch {
   public:
    CloudSearch(const Arrivals& arrivals, const Births& births, double radius,
                size_t most_witnesses)
        : space_(arrivals.space),
          arrivals_(arrivals),
          births_(births),
          cover_(arrivals, most_witnesses),
          radius_(radius),
          limit_(space_.beyond(radius)),
          is_round_(space_.metric == Metric::euclidean || space_.metric == Metric::cosine),
          slack_(8 * (space_.above(1) - 1) + 1e-13 * double(space_.dimension)),
          centre_(space_.dimension),
          corners_(4 * space_.dimension),
          verdicts_(space_.tree.nodes.size()) {}

    // The edges from the points of one leaf. They are taken in order, so a witness stays one.
    template <class Take>
    void search(Context& context, Index begin, Index end, const Take& take) {
        std::vector<Index> order(end - begin);
        std::iota(order.begin(), order.end(), begin);
        std::sort(order.begin(), order.end(),
                  [&](Index u, Index v) { return births_.rank[u] < births_.rank[v]; });
        leaf_ = begin;
        to_come_ = first_lanes(end - begin);
        cover_.forget();
        for (const Index b : order) {
            context.poll();
            search_from(b);
            for (const Moment edge : found_) take(edge);
            to_come_ &= ~(uint32_t{1} << (b - begin));
        }
    }

   private:
    // What is known of the edges from the rest of one leaf to a node.
    struct Verdict {
        Index leaf = none;
        bool is_settled = false;
        uint8_t failures = 0, pause = 0;
    };

    void search_from(Index b) {
        b_ = b;
        rank_ = births_.rank[b];
        home_ = box_of_lanes(leaf_, to_come_, &corners_[2 * space_.dimension]);
        // In degree-Rips, an earlier point is sure to be present only once b is at every level.
        const double core = births_.are_staircases() ? births_.cores[b][0] : -1;
        unsettled_ = space_.beyond(std::isnan(core) ? infinity : core);
        found_.clear();
        shades_.clear();
        vectorised([&] {
            space_.tree.walk(
                space_.point(b), [&](Index node) { return may_matter(node); },
                [&](const KdTree::Node& leaf) { scan(leaf); });
        });
    }

    bool may_matter(Index node) {
        Verdict& verdict = verdicts_[node];
        if (verdict.leaf != leaf_) verdict = {leaf_};
        if (verdict.is_settled || arrivals_.earliest[node] >= rank_) return false;
        const Box box = space_.box_of_node(node);
        const double near = space_.nearest<flat>(box, at(b_));
        if (near <= unsettled_) return near <= limit_;
        if (near > limit_ || is_shadowed(box)) return false;
        // A cover of the edges from the whole leaf serves all its later points. More witnesses
        // arrive with each, so one that fails is tried again, ever more rarely.
        if (verdict.pause) {
            --verdict.pause;
        } else if (cover_.holds(home_, box, rank_)) {
            verdict.is_settled = true;
            return false;
        } else {
            verdict.pause = uint8_t(4 << verdict.failures++);
        }
        return true;
    }

    struct Shade {
        double raw, length;  // from b
        Index point;
    };

    Box at(Index v) const { return space_.box_of_point(v); }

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
        for (size_t c = 0; c < dimension; ++c) centre_[c] = (box.low[c] + box.high[c]) / 2;
        const Box centre{centre_.data(), centre_.data()};
        const double spread = 2 * std::sqrt(space_.furthest<flat>(box, centre));
        const double edge = space_.furthest<flat>(centre, at(b_));
        const double more = slack_ * space_.furthest<flat>(box, at(b_));
        return std::any_of(shades_.begin(), shades_.end(), [&](const Shade& u) {
            return is_wide(space_.furthest<flat>(centre, at(u.point)), u.raw, edge,
                           more + spread * u.length);
        });
    }

    void scan(const KdTree::Node& leaf) {
        const Tile tile = space_.tile(leaf.begin / lanes);
        Lanes edge, other;
        space_.raw<flat>(tile, b_, edge);
        const uint32_t earlier = arrivals_.earlier(leaf, rank_) &
                                 lanes_where([&](size_t l) { return edge[l] <= limit_; });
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
        if (open & (open - 1) &&
            cover_.holds(at(b_), box_of_lanes(leaf.begin, open, corners_.data()), rank_))
            open = 0;
        for_each_lane(open | unsettled, [&](Index l) {
            const double length = space_.finish(edge[l]);
            if (length <= radius_ &&
                (unsettled >> l & 1 || !cover_.holds(at(b_), at(leaf.begin + l), rank_)))
                found_.push_back(Moment::of_edge(length, b_, leaf.begin + l));
        });
    }

    Box box_of_lanes(Index first, uint32_t mask, double* low) const {
        const size_t dimension = flat ? flat : space_.dimension;
        double* const high = low + dimension;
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

    static constexpr size_t most_shades = flat == 2 ? 24 : 96;

    const Space& space_;
    const Arrivals& arrivals_;
    const Births& births_;
    Cover<flat> cover_;
    double radius_, limit_;
    bool is_round_;
    double slack_;
    std::vector<double> centre_, corners_;
    std::vector<Verdict> verdicts_;

    Index leaf_ = none, b_ = none, rank_ = 0;
    uint32_t to_come_ = 0;
    Box home_{};  // around the points of the leaf that are still to come
    double unsettled_ = 0;
    Array<Moment> found_;
    std::vector<Shade> shades_;
};

template <int degree>
Array<Suspect> cloud_suspects(Context& context, const Space& space, const Geometry& geometry,
                              const Births& births, double radius) {
    const Arrivals arrivals(space, births);
    return space.with_flatness([&](auto flat) {
        PerWorker<CloudSearch<flat()>> searches(context,
                                                {arrivals, births, radius, degree == 1 ? 12 : 1});
        const auto search = [&](Index begin, Index end, size_t worker, auto take) {
            searches[worker].search(context, begin, end, take);
        };
        return inspect_all<degree>(context, geometry, births, search);
    });
}

}  // namespace graphmph
