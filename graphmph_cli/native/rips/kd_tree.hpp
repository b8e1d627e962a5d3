// A k-d tree whose leaves are tiles of consecutive points, one point a vector lane.
#pragma once

#include "../support/arrays.hpp"
#include "../support/context.hpp"

namespace graphmph {

inline constexpr Index lanes = 32;

class KdTree {
   public:
    // Holds the points from `begin` to `end` in tree order. Children follow their parent.
    struct Node {
        Index begin, end, left = none, axis = 0;
        double split = 0;
        bool is_leaf() const { return left == none; }
    };

    KdTree() = default;

    // Rearranges `order`, which starts as the identity, into tree order.
    KdTree(Context& context, const double* points, size_t dimension, Array<Index>& order)
        : dimension_(dimension) {
        if (order.empty()) return;
        nodes.push_back({0, static_cast<Index>(order.size())});
        for (size_t first = 0; first < nodes.size();) {
            const size_t last = nodes.size();
            for (size_t i = first; i < last; ++i) {
                const Index begin = nodes[i].begin, end = nodes[i].end;
                if (end - begin <= lanes) continue;
                const Index middle = begin + (end - begin + lanes - 1) / lanes / 2 * lanes;
                nodes[i].left = static_cast<Index>(nodes.size());
                nodes.push_back({begin, middle});
                nodes.push_back({middle, end});
            }
            boxes_.resize(2 * dimension * last);
            const size_t grain = order.size() < 4096 ? last : (last - first) / 64 + 1;
            context.ranges(last - first, grain, [&](size_t begin, size_t end, size_t) {
                Array<std::pair<double, Index>> keyed;
                for (size_t i = first + begin; i < first + end; ++i) split(i, points, order, keyed);
            });
            first = last;
        }
    }

    const double* low(size_t node) const { return &boxes_[2 * dimension_ * node]; }
    const double* high(size_t node) const { return low(node) + dimension_; }

    // Visits the nodes that enter(node) accepts, depth first, from the side of `point`.
    template <class Enter, class Leaf>
    void walk(const double* point, Enter enter, Leaf leaf) const {
        Index stack[64] = {0};
        for (size_t size = nodes.empty() ? 0 : 1; size;) {
            const Index index = stack[--size];
            if (!enter(index)) continue;
            const Node& node = nodes[index];
            if (node.is_leaf()) {
                leaf(node);
            } else {
                const bool right = point[node.axis] > node.split;
                stack[size++] = node.left + !right;
                stack[size++] = node.left + right;
            }
        }
    }

    std::vector<Node> nodes;

   private:
    void split(size_t index, const double* points, Array<Index>& order,
               Array<std::pair<double, Index>>& keyed) {
        Node& node = nodes[index];
        double *low = &boxes_[2 * dimension_ * index], *high = low + dimension_;
        std::fill_n(low, dimension_, infinity);
        std::fill_n(high, dimension_, -infinity);
        for (Index i = node.begin; i < node.end; ++i) {
            for (size_t c = 0; c < dimension_; ++c) {
                low[c] = std::min(low[c], points[order[i] * dimension_ + c]);
                high[c] = std::max(high[c], points[order[i] * dimension_ + c]);
            }
        }
        if (node.is_leaf()) return;
        for (size_t c = 1; c < dimension_; ++c)
            if (high[c] - low[c] > high[node.axis] - low[node.axis]) node.axis = Index(c);
        keyed.resize(node.end - node.begin);
        for (Index i = node.begin; i < node.end; ++i)
            keyed[i - node.begin] = {points[order[i] * dimension_ + node.axis], order[i]};
        const auto middle = keyed.begin() + (nodes[node.left].end - node.begin);
        std::nth_element(keyed.begin(), middle, keyed.end());
        node.split = middle->first;
        for (Index i = node.begin; i < node.end; ++i) order[i] = keyed[i - node.begin].second;
    }

    size_t dimension_ = 0;
    Array<double> boxes_;
};

}  // namespace graphmph
