// A k-d tree whose leaves are tiles of consecutive points, one point a vector lane.
#pragma once

#include "../support/radix.hpp"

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

    // Rearranges the points, and `order`, which starts as the identity, into tree order.
    KdTree(Context& context, double* points, size_t dimension, Array<Index>& order)
        : dimension_(dimension) {
        if (order.empty()) return;
        Scratch scratch{Array<Entry>(order.size()), Array<double>(order.size() * dimension)};
        touch(context, scratch.entries);
        touch(context, scratch.points);
        nodes.push_back({0, static_cast<Index>(order.size())});
        for (size_t i = 0; i < nodes.size(); ++i) {
            const Index begin = nodes[i].begin, end = nodes[i].end;
            if (end - begin <= lanes) continue;
            const Index middle = begin + (end - begin + lanes - 1) / lanes / 2 * lanes;
            nodes[i].left = static_cast<Index>(nodes.size());
            nodes.push_back({begin, middle});
            nodes.push_back({middle, end});
        }
        boxes_.resize(2 * dimension * nodes.size());
        // The upper levels are split one after another, and a small subtree while it is in cache.
        const Index small = std::clamp<Index>(nodes[0].end / 64, 4096, 1 << 17);
        const auto is_small = [&](Index i) { return nodes[i].end - nodes[i].begin <= small; };
        for (std::vector<Index> level{0}, next; !level.empty(); level = std::exchange(next, {})) {
            context.parallel(level.size(), [&](size_t task, size_t) {
                for (std::vector<Index> stack{level[task]}; !stack.empty();) {
                    const Index i = stack.back(), left = nodes[i].left;
                    stack.pop_back();
                    split(context, i, points, order, scratch);
                    if (is_small(i) && left != none) stack.insert(stack.end(), {left + 1, left});
                }
            });
            for (const Index i : level)
                if (!is_small(i)) next.insert(next.end(), {nodes[i].left, nodes[i].left + 1});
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
    struct Entry {
        double key;
        Index number, place;
        bool operator<(const Entry& other) const {
            return std::pair(key, number) < std::pair(other.key, other.number);
        }
    };
    struct Scratch {
        Array<Entry> entries;
        Array<double> points;
    };

    // Fills `entries` with entry(i), i < count, as std::nth_element would leave them. Many are
    // first sorted into three by all threads, around two entries of a sample that bracket the one
    // sought.
    template <class Make>
    static void select(Context& context, size_t count, size_t rank, Entry* entries, Make entry) {
        Entry *first = entries, *last = entries + count;
        if (count < 1 << 16) {
            for (size_t i = 0; i < count; ++i) entries[i] = entry(i);
        } else {
            constexpr size_t samples = 1024, margin = 64;
            std::vector<Entry> sample(samples);
            for (size_t i = 0; i < samples; ++i) sample[i] = entry(scramble(i + 1) % count);
            std::sort(sample.begin(), sample.end());
            const double low = sample[samples / 2 - margin].key;
            const double high = sample[samples / 2 + margin].key;
            const auto side = [=](const Entry& e) { return int{e.key >= low} + int{e.key > high}; };
            distribute_items(context, entry, entries, count, 3, side);
            const int sought = side(entries[rank]);
            first = std::partition_point(first, last, [=](auto& e) { return side(e) < sought; });
            last = std::partition_point(first, last, [=](auto& e) { return side(e) == sought; });
        }
        std::nth_element(first, entries + rank, last);
    }

    // The root is alone in its level, so its loops are shared among the threads.
    void split(Context& context, size_t index, double* points, Array<Index>& order,
               Scratch& scratch) {
        Node& node = nodes[index];
        const Index count = node.end - node.begin;
        const size_t dimension = dimension_;
        double* const own = points + node.begin * dimension;
        double *low = &boxes_[2 * dimension * index], *high = low + dimension;
        std::fill_n(low, dimension, infinity);
        std::fill_n(high, dimension, -infinity);
        for (Index first = 0; first < count; first += lanes) {
            for (size_t c = 0; c < dimension; ++c) {
                double least = low[c], most = high[c];
                for (Index i = first; i < std::min(count, first + lanes); ++i) {
                    least = std::min(least, own[i * dimension + c]);
                    most = std::max(most, own[i * dimension + c]);
                }
                low[c] = least;
                high[c] = most;
            }
        }
        if (node.is_leaf()) return;
        for (size_t c = 1; c < dimension; ++c)
            if (high[c] - low[c] > high[node.axis] - low[node.axis]) node.axis = Index(c);
        Entry* const entries = &scratch.entries[node.begin];
        double* const old = &scratch.points[node.begin * dimension];
        Index* const numbers = &order[node.begin];
        context.ranges(count, 1 << 16, [=](size_t begin, size_t end, size_t) {
            std::copy(own + begin * dimension, own + end * dimension, old + begin * dimension);
        });
        Entry* const middle = entries + (nodes[node.left].end - node.begin);
        select(context, count, middle - entries, entries, [=, axis = node.axis](size_t i) {
            return Entry{own[i * dimension + axis], numbers[i], Index(i)};
        });
        node.split = middle->key;
        // Each standard library leaves its own order on either side. Tree order breaks ties, so
        // the points of a leaf are sorted.
        if (middle - entries <= lanes) std::sort(entries, middle);
        if (entries + count - middle <= lanes) std::sort(middle, entries + count);
        context.ranges(count, 1 << 16, [=](size_t begin, size_t end, size_t) {
            for (size_t i = begin; i < end; ++i) {
                numbers[i] = entries[i].number;
                for (size_t c = 0; c < dimension; ++c)
                    own[i * dimension + c] = old[entries[i].place * dimension + c];
            }
        });
    }

    size_t dimension_ = 0;
    Array<double> boxes_;
};

}  // namespace graphmph
