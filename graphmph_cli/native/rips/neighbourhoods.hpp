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

class NeighbourBits {
   public:
    // Serves the degrees from `top` down to `bottom`.
    NeighbourBits(Context& context, const Space& space, Index bottom, Index top, double radius)
        : size_(space.size),
          words_((size_ + 511) / 512 * 8),
          bottom_(bottom),
          top_(top),
          ranked_((top - bottom + 1) * size_),
          bits_(size_ * words_, 0),
          born_(words_) {
        struct Workspace {
            DistanceRow row;
            Array<Keyed> middle, spare;
        };
        PerWorker<Workspace> workspaces(context, {DistanceRow(space), {}, {}});
        context.ranges(size_, 16, [&](size_t begin, size_t end, size_t worker) {
            auto& [row, middle, spare] = workspaces[worker];
            for (auto v = static_cast<Index>(begin); v < static_cast<Index>(end); ++v) {
                row.load(v);
                const Index before = split(space, row, v, middle);
                sort_keyed(context, middle.data(), middle.size(), spare);
                for (Index k = before; k <= top; ++k) {
                    const Keyed& found = middle[k - before];
                    if (k >= bottom) ranked(v, k) = found.key <= radius ? found.item : none;
                    if (k < bottom || found.key <= radius) flip(&bits_[v * words_], found.item);
                }
            }
        });
    }

    Index neighbour(Index v, Index k) const { return ranked_[(k - bottom_) * size_ + v]; }

    void prefetch(Index v, Index) const {
        for (size_t i = 0; i < std::min<size_t>(words_, 96); i += 8)
            __builtin_prefetch(&bits_[v * words_ + i]);
    }

    void start(Index k) {
        std::fill(born_.begin(), born_.end(), 0);
        members_.clear();
        for (size_t v = 0; v < size_ && k < top_; ++v) {
            const Index leaving = neighbour(static_cast<Index>(v), k + 1);
            if (leaving != none) flip(&bits_[v * words_], leaving);
        }
    }

    void born(Index v, Index root) {
        if (members_.size() <= root * words_) members_.resize((root + 1) * words_, 0);
        flip(born_.data(), v);
        flip(&members_[root * words_], v);
    }

    void merged(Index root, Index other) {
        for (size_t i = 0; i < words_; ++i)
            members_[root * words_ + i] |= members_[other * words_ + i];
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
        const uint64_t* own = &members_[clusters.of(first) * words_];
        const auto any_foreign = [=, words = words_] {
            uint64_t any = 0;
            for (size_t i = 0; i < words; ++i) any |= near[i] & born[i] & ~own[i];
            return any != 0;
        };
        if (clusters.count == 1 || !vectorised(any_foreign)) return;
        for (word = 0; word < words_; ++word) {
            while (const uint64_t foreign = near[word] & born[word] & ~own[word]) {
                touch(lowest(word, foreign));
                own = &members_[clusters.of(first) * words_];
            }
        }
    }

   private:
    static void flip(uint64_t* bits, Index i) { bits[i >> 6] ^= uint64_t{1} << (i & 63); }
    static Index lowest(size_t word, uint64_t bits) {
        return static_cast<Index>(word * 64 + __builtin_ctzll(bits));
    }
    Index& ranked(Index v, Index k) { return ranked_[(k - bottom_) * size_ + v]; }

    // Marks the points that surely rank before the bottom degree, and returns their number.
    // Those that may rank up to the top degree go in `middle`.
    Index split(const Space& space, const DistanceRow& row, Index v, Array<Keyed>& middle) {
        const std::pair<double, double> window = row.window(bottom_, top_);
        Index before = 0;
        middle.clear();
        vectorised([&] {
            for (size_t t = 0; t < space.tiles(); ++t) {
                const Lanes& raw = row.tile(t);
                const uint32_t used = first_lanes(space.lanes_in(t));
                const uint32_t sure =
                    used & lanes_where([&](size_t l) { return raw[l] < window.first; });
                const uint32_t close =
                    used & lanes_where([&](size_t l) { return raw[l] <= window.second; });
                bits_[v * words_ + t / 2] |= uint64_t{sure} << (t % 2 * lanes);
                before += __builtin_popcount(sure);
                for_each_lane(close & ~sure, [&](Index l) {
                    middle.push_back(
                        {raw[l] < 0 ? -1 : space.finish(raw[l]), Index(t) * lanes + l});
                });
            }
        });
        return before;
    }

    size_t size_, words_;
    Index bottom_, top_;
    Array<Index> ranked_;
    Array<uint64_t> bits_, born_, members_;
};

}  // namespace graphmph
