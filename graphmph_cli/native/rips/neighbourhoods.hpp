// The k nearest neighbours of every point, as k counts down: lists for small k, bit sets for
// large. Both answer the one question of the degree sweep: which clusters does a newborn
// point's neighbourhood touch?
#pragma once

#include "../support/union_find.hpp"
#include "neighbours.hpp"

namespace graphmph {

// The clusters at one degree, which are sets of local minima.
struct Clusters {
    Array<Index> label;  // for each point that is born, a minimum in its cluster
    UnionFind sets{0};
    size_t count = 0;

    Index of(Index point) { return sets.find(label[point]); }
};

class NeighbourLists {
   public:
    explicit NeighbourLists(Columns lists) : lists_(lists) {}

    // The k-th neighbour for k >= 1, or none if that is out of reach.
    Index neighbour(Index v, Index k) const {
        return size_t(k) <= lists_[v].size() ? lists_[v][k - 1] : none;
    }
    void prefetch(Index v, Index k) const {
        for (Index i = 0; i < std::min(k, 64); i += 16) __builtin_prefetch(lists_[v].begin() + i);
    }
    void start(Index) {}
    void born(Index, Index) {}
    void merged(Index, Index) {}

    // Calls touch(u) for at least one born neighbour of v in each cluster.
    template <class Touch>
    void visit(Index v, Index k, Clusters& clusters, Touch touch) const {
        const Index* list = lists_[v].begin();
        for (Index i = 0, last = none; i < k; ++i) {
            const Index label = clusters.label[list[i]];
            if ((label == none) | (label == last)) continue;
            last = label;
            touch(list[i]);
            if (clusters.count == 1) return;
        }
    }

   private:
    Columns lists_;
};

// Raw distances under the first bound rank before a stretch of degrees; above the second, after.
using Window = std::pair<double, double>;

// For each stretch, a window for each point. Stretch i has the degrees under cuts[i], down to
// cuts[i + 1].
inline Array<Window> rank_windows(Context& context, const Space& space, Span<Index> cuts) {
    Array<Window> windows((cuts.size() - 1) * space.size);
    PerWorker<DistanceRow> rows(context, DistanceRow(space));
    context.ranges(space.size, 32, [&](size_t begin, size_t end, size_t worker) {
        for (size_t v = begin; v < end; ++v) {
            rows[worker].load(static_cast<Index>(v));
            for (size_t i = 0; i + 1 < cuts.size(); ++i)
                windows[i * space.size + v] = rows[worker].window(cuts[i + 1], cuts[i] - 1);
        }
    });
    return windows;
}

// Consecutive points lie close together. So the bit sets are cut into at most 64 zones, and most
// zones need no look: the neighbourhood misses them, or they hold no other cluster.
class NeighbourBits {
   public:
    // Serves the degrees from `top` down to `bottom`.
    NeighbourBits(Context& context, const Space& space, Index bottom, Index top, double radius,
                  const Window* windows)
        : size_(space.size),
          words_((size_ + 511) / 512 * 8),
          zone_words_((words_ + 511) / 512 * 8),
          bottom_(bottom),
          top_(top),
          ranked_((top - bottom + 1) * size_),
          bits_(size_ * words_, 0),
          born_(words_),
          near_zones_(size_, 0) {
        struct Workspace {
            Array<Keyed> middle, spare;
            Array<Index> open;
            Array<Index>
                ranked;  // for a few points, so that they are stored a cache line at a time
        };
        PerWorker<Workspace> workspaces(context);
        constexpr size_t grain = 32;
        context.ranges(size_, grain, [&](size_t begin, size_t end, size_t worker) {
            auto& [middle, spare, open, ranked] = workspaces[worker];
            ranked.resize((top - bottom + 1) * grain);
            for (auto v = static_cast<Index>(begin); v < static_cast<Index>(end); ++v) {
                const Index before = split(space, v, windows[v], middle, open);
                sort_keyed(context, middle.data(), middle.size(), spare);
                for (Index k = before; k <= top; ++k) {
                    const Keyed& found = middle[k - before];
                    if (k >= bottom)
                        ranked[(k - bottom) * grain + v - begin] =
                            found.key <= radius ? found.item : none;
                    if (k < bottom || found.key <= radius) flip(&bits_[v * words_], found.item);
                }
                for (size_t word = 0; word < words_; word += zone_words_) {
                    const uint64_t* zone = &bits_[v * words_ + word];
                    if (std::any_of(zone, zone + std::min(zone_words_, words_ - word),
                                    [](uint64_t bits) { return bits != 0; }))
                        near_zones_[v] |= uint64_t{1} << word / zone_words_;
                }
            }
            for (Index k = 0; k <= top - bottom; ++k)
                std::copy_n(&ranked[k * grain], end - begin, &ranked_[k * size_ + begin]);
        });
    }

    Index neighbour(Index v, Index k) const { return ranked_[(k - bottom_) * size_ + v]; }

    void prefetch(Index v, Index) const { __builtin_prefetch(&bits_[v * words_ + v / 64]); }

    void start(Index k) {
        std::fill(born_.begin(), born_.end(), 0);
        members_.clear();
        zones_of_.clear();
        std::fill_n(clusters_in_, 64, 0);
        settled_ = shared_ = 0;
        for (size_t v = 0; v < size_ && k < top_; ++v) {
            const size_t ahead = std::min(v + 16, size_ - 1);
            __builtin_prefetch(
                &bits_[ahead * words_ + std::max(neighbour(Index(ahead), k + 1), 0) / 64]);
            const Index leaving = neighbour(static_cast<Index>(v), k + 1);
            if (leaving != none) flip(&bits_[v * words_], leaving);
        }
    }

    void born(Index v, Index root) {
        if (zones_of_.size() <= size_t(root)) {
            members_.resize((root + 1) * words_, 0);
            zones_of_.resize(root + 1, 0);
        }
        flip(born_.data(), v);
        flip(&members_[root * words_], v);
        const uint32_t zone = uint32_t(v) / 64 / uint32_t(zone_words_);
        if (zones_of_[root] >> zone & 1) return;
        zones_of_[root] |= uint64_t{1} << zone;
        settled_ |= uint64_t{1} << zone;
        shared_ |= uint64_t{++clusters_in_[zone] > 1} << zone;
    }

    void merged(Index root, Index other) {
        for (size_t i = 0; i < words_; ++i)
            members_[root * words_ + i] |= members_[other * words_ + i];
        for (uint64_t both = zones_of_[root] & zones_of_[other]; both; both &= both - 1)
            if (--clusters_in_[__builtin_ctzll(both)] == 1) shared_ ^= both & -both;
        zones_of_[root] |= zones_of_[other];
    }

    template <class Touch>
    void visit(Index v, Index, Clusters& clusters, Touch touch) const {
        const uint64_t *near = &bits_[v * words_], *born = born_.data();
        // Points with nearby numbers are nearby, so look there first.
        size_t word = v / 64, tries = 0;
        while (!(near[word] & born[word])) {
            if (++tries == words_) return;
            word = word + 1 == words_ ? 0 : word + 1;
        }
        const Index first = lowest(word, near[word] & born[word]);
        touch(first);
        Index root = clusters.of(first);
        uint64_t zones = near_zones_[v] & (shared_ | (settled_ & ~zones_of_[root]));
        for (; zones; zones &= zones - 1) {
            const size_t begin = __builtin_ctzll(zones) * zone_words_;
            for (word = begin; word < std::min(begin + zone_words_, words_); ++word) {
                // A neighbourhood is seldom in the cache, so it is looked at last.
                for (uint64_t foreign; (foreign = born[word] & ~members_[root * words_ + word]) &&
                                       (foreign &= near[word]);) {
                    touch(lowest(word, foreign));
                    root = clusters.of(first);
                }
            }
        }
    }

   private:
    static void flip(uint64_t* bits, Index i) { bits[i >> 6] ^= uint64_t{1} << (i & 63); }
    static Index lowest(size_t word, uint64_t bits) {
        return static_cast<Index>(word * 64 + __builtin_ctzll(bits));
    }

    // Marks and counts the tiles under a node that lie before the window, and lists those that
    // may meet it.
    void sort_tiles(const Space& space, Index v, Window window, Index node, Index& before,
                    Array<Index>& open) {
        const bool has_tree = space.dimension > 0;
        const Index begin = has_tree ? space.tree.nodes[node].begin : 0;
        const Index end = has_tree ? space.tree.nodes[node].end : space.size;
        bool is_before = false;
        if (has_tree) {
            const Box point = space.box_of_point(v), box = space.box_of_node(node);
            if ((v < begin || v >= end) && space.nearest<0>(point, box) > window.second) return;
            is_before = space.furthest<0>(point, box) < window.first;
            if (!is_before && end - begin > 4 * lanes) {
                for (const Index child : {0, 1})
                    sort_tiles(space, v, window, space.tree.nodes[node].left + child, before, open);
                return;
            }
        }
        before += is_before * (end - begin);
        for (Index t = begin / lanes; t * lanes < end; ++t) {
            if (!is_before) open.push_back(t);
            bits_[v * words_ + t / 2] |= uint64_t{first_lanes(is_before * space.lanes_in(t))}
                                         << (t % 2 * lanes);
        }
    }

    // Marks the points that surely rank before the bottom degree, and returns their number.
    // Those that may rank up to the top degree go in `middle`.
    Index split(const Space& space, Index v, Window window, Array<Keyed>& middle,
                Array<Index>& open) {
        Index before = 0;
        middle.clear();
        open.clear();
        sort_tiles(space, v, window, 0, before, open);
        vectorised([&] {
            for (const size_t t : open) {
                Lanes raw;
                space.raw(space.tile(t), v, raw);
                if (t == size_t(v / lanes)) raw[v % lanes] = -1;
                const uint32_t used = first_lanes(space.lanes_in(t));
                const uint32_t sure =
                    used & lanes_where([&](size_t l) { return raw[l] < window.first; });
                const uint32_t close =
                    used & lanes_where([&](size_t l) { return raw[l] <= window.second; });
                bits_[v * words_ + t / 2] |= uint64_t{sure} << (t % 2 * lanes);
                before += __builtin_popcount(sure);
                for_each_lane(close & ~sure, [&](Index l) {
                    Keyed& found = middle.emplace_back();
                    found.key = raw[l] < 0 ? -1 : space.finish(raw[l]);
                    found.item = Index(t) * lanes + l;
                });
            }
        });
        return before;
    }

    size_t size_, words_, zone_words_;
    Index bottom_, top_;
    Array<Index> ranked_;
    Array<uint64_t> bits_, born_, members_;
    // A bit for each zone: that a point's neighbourhood may meet, that a cluster meets, that any
    // cluster meets, and that several do.
    Array<uint64_t> near_zones_, zones_of_;
    uint64_t settled_ = 0, shared_ = 0;
    Index clusters_in_[64] = {};
};

}  // namespace graphmph
