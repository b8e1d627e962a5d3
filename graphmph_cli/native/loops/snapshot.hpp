// The whole graph at one moment of a sweep, as bit sets, and the points that are present in each
// slice.
//
// A set is cut into blocks of 512 points, and operations look only at the blocks in focus. Where
// the numbers of the points follow their positions, a link lies in a few of them.
#pragma once

#include "link.hpp"

namespace graphmph {

class BitMatrix {
   public:
    BitMatrix(size_t rows, size_t columns)
        : words_((columns + 511) / 512 * 8), bits_(rows * words_, 0) {}
    size_t words() const { return words_; }
    Word* operator[](size_t row) { return bits_.data() + row * words_; }
    const Word* operator[](size_t row) const { return bits_.data() + row * words_; }

   private:
    size_t words_;
    Array<Word> bits_;
};

class Snapshot {
   public:
    static constexpr size_t block = 8, points_in_block = 64 * block;
    static constexpr bool stores_rows = true;

    // A point that is in none of the slices has their number as its first. All blocks are in focus.
    // `blocks_around` knows only of the edges that are joined later.
    Snapshot(BitMatrix edges, Array<Index> first_slices, Index slices)
        : edges_(std::move(edges)),
          first_slices_(std::move(first_slices)),
          present_(slices + 1, first_slices_.size()),
          ramps_(64, 128 * words()),
          blocks_(first_slices_.size(), 0),
          focus_(~Word{0} >> (64 - std::min<size_t>(words() / block, 64))) {
        for (size_t v = 0; v < first_slices_.size(); ++v) put(present_[first_slices_[v]], Index(v));
        for (size_t i = 0; i < 64; ++i)
            *std::fill_n(ramps_[i], words(), ~Word{0}) = (Word{1} << i) - 1;
        for (Index slice = 0; slice < slices; ++slice)
            for (size_t i = 0; i < words(); ++i) present_[slice + 1][i] |= present_[slice][i];
    }

    size_t words() const { return edges_.words(); }
    const Word* row(Index v) const { return edges_[v]; }
    const Word* present(Index slice) const { return present_[slice]; }
    Index first_slice(Index v) const { return first_slices_[v]; }
    void add_to_earlier_slice(Index v) { put(present_[--first_slices_[v]], v); }

    void join(Index u, Index v) {
        put(edges_[u], v);
        put(edges_[v], u);
        blocks_[u] |= block_of(v);
        blocks_[v] |= block_of(u);
    }

    void prefetch(Index u, Index v) const {
        __builtin_prefetch(row(u) + (v >> 6), 1);
        __builtin_prefetch(row(v) + (u >> 6), 1);
    }

    // Blocks are named by bits. Each bit stands for every 64th block.
    static Word block_of(Index v) { return Word{1} << (size_t(v) / points_in_block % 64); }
    Word blocks_around(Index v) const { return blocks_[v]; }
    void focus(Word blocks) { focus_ = blocks; }

    template <class Visit>
    bool each_block(const Visit& visit) const {
        for (size_t base = 0, words = this->words(); base < words; base += 64 * block) {
            for (Word left = focus_; left; left &= left - 1) {
                const size_t i = base + block * __builtin_ctzll(left);
                if (i < words && !visit(i)) return false;
            }
        }
        return true;
    }

    template <class Words = TwoWords>
    void up_to(Index slice, const Word* set, Word* out) {
        const Word* const present = present_[slice];
        LinkMatching<Snapshot, Words>(*this).fill(out,
                                                  [=](auto at) { return at(set) & at(present); });
    }

    template <class Words>
    void keep_before(Index w, Word* set) {
        const Word* const tied = present_[first_slices_[w]];
        const Word* const lower = present_[first_slices_[w] - 1];
        const Word* const below = ramps_[w & 63] + words() - (w >> 6);
        LinkMatching<Snapshot, Words>(*this).fill(
            set, [=](auto at) { return at(set) & (at(lower) | (at(tied) & at(below))); });
    }

   private:
    BitMatrix edges_;
    Array<Index> first_slices_;
    BitMatrix present_;
    BitMatrix ramps_;     // row i has 64 * words() + i ones, and then zeros
    Array<Word> blocks_;  // for each point, those that hold its neighbours
    Word focus_;
};

}  // namespace graphmph
