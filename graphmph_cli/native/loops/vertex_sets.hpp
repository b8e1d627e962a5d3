// Sets of vertices: large ones as bits, and simplices as short lists.
#pragma once

#include <array>
#include <cstring>

#include "../support/arrays.hpp"

namespace graphmph {

using Word = uint64_t;
// Two words at a time suit every 64-bit processor. Four gain only inside `vectorised`.
using TwoWords = Word __attribute__((vector_size(16)));
using FourWords = Word __attribute__((vector_size(32)));

// Without the instruction for it, which the baseline lacks, the builtin would be a call.
inline size_t count_bits(Word word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
}
inline bool has(const Word* set, Index i) { return set[i >> 6] >> (i & 63) & 1; }
inline void put(Word* set, Index i) { set[i >> 6] |= Word{1} << (i & 63); }
inline void drop(Word* set, Index i) { set[i >> 6] &= ~(Word{1} << (i & 63)); }

// Operations on whole sets of a graph's vertices. A Graph has words(), a multiple of its `block`,
// and each_block(visit), which visits the first word of each block that may hold members, until
// that returns false. A block is a whole number of Words.
template <class Graph, class Words = TwoWords>
class BitSets {
   public:
    explicit BitSets(Graph& graph) : graph_(graph) {}

    // A `value` is an expression in sets, which reads each of them through its argument.
    // Returns whether the set has any member.
    template <class Value>
    bool fill(Word* set, Value value) const {
        return any(value,
                   [=](size_t i, Words words) { std::memcpy(set + i, &words, sizeof words); });
    }

    template <class Value>
    Index first(Value value) const {
        Index found = none;
        graph_.each_block([&](size_t i) {
            for (const size_t end = i + Graph::block; i < end; ++i) {
                if (const Word word = value([=](const Word* set) { return set[i]; })) {
                    found = Index(64 * i + __builtin_ctzll(word));
                    return false;
                }
            }
            return true;
        });
        return found;
    }
    Index first_of(const Word* set) const {
        return first([=](auto at) { return at(set); });
    }

    // The members of a set, ascending, even as some are struck out. Stops when visit is false.
    template <class Visit>
    bool each(const Word* set, const Visit& visit) const {
        return graph_.each_block([&](size_t i) {
            for (const size_t end = i + Graph::block; i < end; ++i)
                for (Word left = set[i]; left; left &= (left - 1) & set[i])
                    if (!visit(Index(i * 64 + __builtin_ctzll(left)))) return false;
            return true;
        });
    }

   protected:
    // Whether the value has any member. keep(i, words) gets each part of it.
    template <class Value, class Keep>
    bool any(Value value, Keep keep) const {
        constexpr size_t width = sizeof(Words) / sizeof(Word);
        Words seen{};
        graph_.each_block([&](size_t first) {
            for (size_t k = 0; k < Graph::block; k += width) {
                const Words words = value([i = first + k](const Word* set) {
                    Words part;
                    std::memcpy(&part, set + i, sizeof part);
                    return part;
                });
                keep(first + k, words);
                seen |= words;
            }
            return true;
        });
        Word all = 0;
        for (size_t k = 0; k < width; ++k) all |= seen[k];
        return all;
    }
    template <class Value>
    bool any(Value value) const {
        return any(value, [](size_t, Words) {});
    }
    bool is_empty(const Word* set) const {
        return !any([=](auto at) { return at(set); });
    }

    size_t count(const Word* set) const {
        size_t total = 0;
        graph_.each_block([&](size_t i) {
            for (size_t k = 0; k < Graph::block; ++k) total += count_bits(set[i + k]);
            return true;
        });
        return total;
    }

    Graph& graph_;
};

// Up to four vertices, followed by `none`.
struct Simplex {
    std::array<Index, 4> at{none, none, none, none};

    size_t size() const { return size_t(std::find(at.begin(), at.end(), none) - at.begin()); }
    const Index* begin() const { return at.data(); }
    const Index* end() const { return at.data() + size(); }
    bool operator==(const Simplex& other) const {
        return (at[0] == other.at[0]) & (at[1] == other.at[1]) & (at[2] == other.at[2]) &
               (at[3] == other.at[3]);
    }
    bool contains(Index v) const { return std::find(at.begin(), at.end(), v) != at.end(); }

    // Both keep the vertices ascending. As unsigned, `none` comes last.
    Simplex with(Index v) const {
        Simplex result;
        for (size_t i = 0; i < 4; ++i) {
            result.at[i] = at[i];
            if (uint32_t(v) < uint32_t(at[i])) std::swap(v, result.at[i]);
        }
        return result;
    }
    Simplex without(Index v) const {
        Simplex result;
        std::remove_copy(at.begin(), at.end(), result.at.begin(), v);
        return result;
    }
};

}  // namespace graphmph
