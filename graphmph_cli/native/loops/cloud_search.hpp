// The critical events of a cloud in low dimension, without storing pairs. Each point b searches the
// k-d tree for its edges to earlier points. Whole boxes are shown to be regular: most by earlier
// points near b (apex.hpp, and in the plane sides.hpp), and the others, such as those across a
// hole, by a cover (cover.hpp).
//
// All work on raw distances, with a margin, and only rule edges out. Whatever they leave is tested
// exactly, so no critical event is lost (docs/proofs.md, "The three searches").
#pragma once

#include "apex.hpp"
#include "cover.hpp"
#include "critical_events.hpp"
#include "sides.hpp"

namespace graphmph {

// The edges that a search takes: those longer than `low`, up to `high`, among the points of rank
// below `points`.
struct Stretch {
    double low, high;
    Index points;
};

// For each point, the apexes that its searches of shorter edges have found.
using KnownApexes = std::vector<std::vector<Index>>;

template <size_t flat>
class CloudSearch {
   public:
    CloudSearch(const Arrivals& arrivals, const Births& births, Stretch stretch, KnownApexes& known,
                int degree)
        : space_(arrivals.space),
          arrivals_(arrivals),
          births_(births),
          apex_test_(space_, degree > 1),
          cover_(arrivals, stretch.points, degree == 1 ? 24 : 1),
          stretch_(stretch),
          known_(known),
          floor_(stretch.low < 0 ? -1 : space_.surely_under(stretch.low)),
          limit_(space_.beyond(stretch.high)),
          corners_(2 * space_.dimension),
          states_(space_.tree.nodes.size()) {}

    // The edges from the points of one leaf. They are taken in order, so a dominator stays one.
    template <class Take>
    void search(Context& context, Index begin, Index end, const Take& take) {
        to_come_ = arrivals_.earlier({begin, end}, stretch_.points);
        std::vector<Index> order;
        for_each_lane(to_come_, [&](Index l) { order.push_back(begin + l); });
        std::sort(order.begin(), order.end(),
                  [&](Index u, Index v) { return births_.rank[u] < births_.rank[v]; });
        leaf_ = begin;
        cover_.forget();
        for (const Index b : order) {
            context.poll();
            search_from(b);
            for (const Event edge : found_) take(edge);
            to_come_ &= ~(uint32_t{1} << (b - begin));
        }
    }

   private:
    // What is known of the edges from the rest of one leaf to a node.
    struct CoverState {
        Index leaf = none;
        bool is_covered = false;
        uint8_t failures = 0, pause = 0;
    };

    void search_from(Index b) {
        b_ = b;
        rank_ = births_.rank[b];
        home_ = box_of_lanes(space_, space_.tile(leaf_ / lanes), to_come_, corners_.data());
        // In degree-Rips, an earlier point is sure to be present only once b is in every slice.
        // So each edge within that core distance is tested exactly.
        const double core = births_.is_degree_rips() ? births_.cores[b][0] : -1;
        core_limit_ = space_.beyond(std::isnan(core) ? infinity : core);
        found_.clear();
        apex_test_.start(b);
        for (size_t i = 0; !known_.empty() && i < known_[b].size(); ++i)
            apex_test_.add(known_[b][i]);
        vectorised_to_avx2([&] {
            space_.tree.walk(
                space_.point(b), [&](Index node) { return may_matter(node); },
                [&](const KdTree::Node& leaf) { scan(leaf); });
        });
        if (!known_.empty()) known_[b] = apex_test_.apexes;
    }

    bool may_matter(Index node) {
        CoverState& state = states_[node];
        if (state.leaf != leaf_) state = {leaf_};
        if (state.is_covered || arrivals_.earliest[node] >= rank_) return false;
        const Box box = space_.box_of_node(node);
        const double near = space_.nearest<flat>(box, at(b_));
        if (near <= core_limit_) return near <= limit_;
        if (near > limit_ || (near < floor_ && space_.furthest<flat>(box, at(b_)) < floor_))
            return false;
        if (apex_test_.serves(box)) return false;
        // A cover of the edges from the whole leaf serves all its later points. More dominators
        // arrive with each, so one that fails is tried again, ever more rarely.
        if (state.pause) {
            --state.pause;
        } else if (cover_.holds(home_, box, rank_)) {
            state.is_covered = true;
            return false;
        } else {
            state.pause = uint8_t(8 << state.failures++);
        }
        return true;
    }

    Box at(Index v) const { return space_.box_of_point(v); }

    void scan(const KdTree::Node& leaf) {
        const Tile tile = space_.tile(leaf.begin / lanes);
        Lanes edge;
        space_.raw<flat>(tile, b_, edge);
        const uint32_t early = arrivals_.earlier(leaf, rank_);
        const uint32_t wanted = early & lanes_where([&](size_t l) {
                                    return (edge[l] >= floor_) & (edge[l] <= limit_);
                                });
        if (!wanted) return;
        const uint32_t in_core =
            wanted & lanes_where([&](size_t l) { return edge[l] <= core_limit_; });
        uint32_t open = apex_test_.unserved(tile, edge, wanted, early) & ~in_core;
        if (open) open = cover_.unproven(b_, tile, edge, open, rank_);
        for_each_lane(open | in_core, [&](Index l) {
            const double length = space_.finish(edge[l]);
            if (stretch_.low < length && length <= stretch_.high)
                found_.push_back(Event::of_edge(length, b_, leaf.begin + l));
        });
    }

    const Space& space_;
    const Arrivals& arrivals_;
    const Births& births_;
    std::conditional_t<flat == 2, SidesTest, ApexTest<flat>> apex_test_;
    Cover<flat> cover_;
    Stretch stretch_;
    KnownApexes& known_;
    double floor_, limit_;  // no raw distance outside of these is in the stretch
    std::vector<double> corners_;
    std::vector<CoverState> states_;

    Index leaf_ = none, b_ = none, rank_ = 0;
    uint32_t to_come_ = 0;
    Box home_{};  // around the points of the leaf that are still to come
    double core_limit_ = 0;
    Array<Event> found_;
};

// `known` may be empty, if there is no other search.
template <int degree>
Array<CriticalEvent> cloud_events(Context& context, const Arrivals& arrivals,
                                  const Geometry& geometry, const Births& births, Stretch stretch,
                                  KnownApexes& known) {
    return arrivals.space.with_flatness([&](auto flat) {
        PerWorker<CloudSearch<flat()>> searches(context,
                                                {arrivals, births, stretch, known, degree});
        const auto search = [&](Index begin, Index end, size_t worker, auto take) {
            searches[worker].search(context, begin, end, take);
        };
        return test_all<degree>(context, geometry, births, stretch.points, search);
    });
}

}  // namespace graphmph
