// A column over Z/2 that is being reduced: a tree of 64-bit words, as in PHAT (Bauer, Kerber,
// Reininghaus, Wagner). Adding an entry and finding the pivot each take a few steps.
#pragma once

#include "../support/arrays.hpp"

namespace graphmph {

// The entries of a column among 64 consecutive rows.
#pragma pack(push, 4)
struct Block {
    uint64_t bits;
    uint32_t word;
    bool operator==(const Block& other) const { return bits == other.bits && word == other.word; }
};
#pragma pack(pop)

inline Block block_of(Index row) { return {uint64_t{1} << (row & 63), uint32_t(row) >> 6}; }

template <class Vector>
void append_rows(Block block, Vector& out) {
    for (uint64_t bits = block.bits; bits; bits &= bits - 1)
        out.push_back(static_cast<Index>(block.word << 6 | __builtin_ctzll(bits)));
}

class Accumulator {
   public:
    explicit Accumulator(size_t rows) {
        size_t total = 0;
        do {
            rows = rows / 64 + 1;
            starts_[depth_++] = total;
            total += rows;
        } while (rows > 1);
        words_.assign(total, 0);
    }

    bool empty() const { return words_.back() == 0; }

    // Every level is visited, because a branch on where to stop could not be predicted.
    void toggle(Block block) {
        uint64_t bits = block.bits;
        size_t place = block.word;
        for (int level = 0; level < depth_; ++level, place >>= 6) {
            uint64_t& word = words_[starts_[level] + place];
            const bool was_empty = word == 0;
            word ^= bits;
            bits = uint64_t{was_empty != (word == 0)} << (place & 63);
        }
    }
    void toggle(Index row) { toggle(block_of(row)); }

    template <class Column>
    void add(const Column& column) {
        for (const auto part : column) toggle(part);
    }

    // The last entry of a column that is not empty.
    Index pivot() const {
        size_t place = 0;
        for (int level = depth_; level--;)
            place = place << 6 | (63 - __builtin_clzll(words_[starts_[level] + place]));
        return static_cast<Index>(place);
    }

    // Appends the entries, ascending, as rows or as blocks, and leaves the column empty.
    template <class Vector>
    void move_to(Vector& out) {
        drain(depth_ - 1, 0, [&](Block block) {
            if constexpr (std::is_same_v<typename Vector::value_type, Block>) {
                out.push_back(block);
            } else {
                append_rows(block, out);
            }
        });
    }

   private:
    template <class Take>
    void drain(int level, size_t place, const Take& take) {
        uint64_t word = std::exchange(words_[starts_[level] + place], 0);
        if (level == 0 && word) take(Block{word, static_cast<uint32_t>(place)});
        for (; level && word; word &= word - 1)
            drain(level - 1, place << 6 | __builtin_ctzll(word), take);
    }

    Array<uint64_t> words_;
    size_t starts_[7] = {};
    int depth_ = 0;
};

}  // namespace graphmph
