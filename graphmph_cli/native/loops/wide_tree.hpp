// The k-d tree of a space with five levels in each step, so that the boxes of a step are tested
// side by side in vector lanes. A walk that goes node by node spends most of its time on branches
// that cannot be predicted.
#pragma once

#include "../rips/space.hpp"

namespace graphmph {

class WideTree {
   public:
    // Some nodes of the k-d tree, one a lane. For each that is not a leaf, `below` is its step.
    struct Step {
        Index nodes[lanes], below[lanes], count;
    };

    explicit WideTree(const Space& space) : space_(space) {
        if (space.tree.nodes.empty()) return;
        // Only the root's step is short, so those above the leaves are full.
        size_t levels = 0;
        while (size_t{1} << levels < space.tiles()) ++levels;
        add_step(0, levels ? (levels - 1) % 5 + 1 : 0);
        corners_.resize(2 * space.dimension * steps.size());
        for (size_t s = 0; s < steps.size(); ++s) {
            for (size_t c = 0; c < space.dimension; ++c) {
                for (Index l = 0; l < lanes; ++l) {
                    corners_[2 * (s * space.dimension + c)][l] =
                        space.tree.low(steps[s].nodes[l])[c];
                    corners_[2 * (s * space.dimension + c) + 1][l] =
                        space.tree.high(steps[s].nodes[l])[c];
                }
            }
        }
    }

    // These raise each lane of `bound` to what Space's method of that name gives for its box and
    // this one, if that is more.
    template <size_t flat>
    void raise_to_nearest(Index step, Box box, Lanes& bound) const {
        raise<flat>(step, bound, [=](size_t c, double low, double high) {
            return Space::larger(Space::larger(low - box.high[c], box.low[c] - high), 0);
        });
    }
    template <size_t flat>
    void raise_to_furthest(Index step, Box box, Lanes& bound) const {
        raise<flat>(step, bound, [=](size_t c, double low, double high) {
            return Space::larger(high - box.low[c], box.high[c] - low);
        });
    }
    // Likewise, but no point of a lane's box is nearer than the bound to all of this one.
    template <size_t flat>
    void raise_to_least_reach(Index step, Box box, Lanes& bound) const {
        raise<flat>(step, bound, [=](size_t c, double low, double high) {
            return Space::larger(Space::larger(low - box.low[c], box.high[c] - high), 0);
        });
    }

    // Visits, depth first, the lanes that enter(step, costs) returns: by their costs if `by_cost`,
    // and otherwise in tree order. If leaf(node) returns true, `enter` is asked again.
    template <bool by_cost = false, class Enter, class Leaf>
    void walk(Enter enter, Leaf leaf) const {
        struct Frame {
            Lanes costs;
            Index step;
            uint32_t open;
        } frames[8];
        frames[0].step = 0;
        frames[0].open = steps.empty() ? 0 : first_lanes(steps[0].count);
        // The frames below `stale` have not been asked since the last change.
        for (int top = 0, stale = 1, is_new = 0; top >= 0;) {
            Frame& frame = frames[top];
            if (frame.open && (top < stale || is_new)) frame.open &= enter(frame.step, frame.costs);
            stale = std::min(stale, top);
            is_new = 0;
            if (!frame.open) {
                --top;
                continue;
            }
            const Index lane =
                by_cost ? cheapest(frame.costs, frame.open) : __builtin_ctz(frame.open);
            frame.open ^= uint32_t{1} << lane;
            const Step& step = steps[frame.step];
            if (const Index below = step.below[lane]; below != none) {
                frames[++top].step = below;
                frames[top].open = first_lanes(steps[below].count);
                is_new = 1;
            } else if (leaf(space_.tree.nodes[step.nodes[lane]])) {
                stale = top + 1;
            }
        }
    }

    std::vector<Step> steps;

   private:
    Index add_step(Index root, size_t levels) {
        std::vector<Index> nodes{root};
        while (levels--) {
            for (const Index node : std::exchange(nodes, {})) {
                const Index left = space_.tree.nodes[node].left;
                nodes.push_back(left == none ? node : left);
                if (left != none) nodes.push_back(left + 1);
            }
        }
        const auto number = Index(steps.size());
        Step step{{}, {}, Index(nodes.size())};
        steps.emplace_back();
        for (Index l = 0; l < step.count; ++l) {
            step.nodes[l] = nodes[l];
            step.below[l] = space_.tree.nodes[nodes[l]].is_leaf() ? none : add_step(nodes[l], 5);
        }
        steps[number] = step;
        return number;
    }

    template <size_t flat, class Gap>
    void raise(Index step, Lanes& bound, Gap gap) const {
        const size_t dimension = flat ? flat : space_.dimension;
        const Lanes* const own = &corners_[2 * dimension * step];
        space_.with_norm<flat>([&](auto norm) {
            Lanes total{};
            for (size_t c = 0; c < dimension; ++c)
                for (Index l = 0; l < lanes; ++l)
                    total[l] = norm.step(total[l], gap(c, own[2 * c][l], own[2 * c + 1][l]));
            for (Index l = 0; l < lanes; ++l) bound[l] = Space::larger(bound[l], total[l]);
        });
    }

    const Space& space_;
    std::vector<Lanes> corners_;  // for each step and axis, the low and the high ends
};

}  // namespace graphmph
