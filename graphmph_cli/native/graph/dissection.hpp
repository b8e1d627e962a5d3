// Merge heights of a graph with few heights and small separators, such as the grid of a picture.
//
// A merge in a dendrogram is a series of steps. Each takes an edge to the arc of its end of lower
// priority, leaves the lower of their heights there, and goes on at the higher, with an edge from
// the other end to the arc's old parent. So no arc depends on those of vertices that outrank it.
//
// The vertices are cut into *pieces*. One end of each edge between two pieces is a *separator*, and
// separators outrank all others. Each piece is then swept on its own, in the cache, and passes on
// the edges that come to join two separators. Those few are swept last, in their first order.
#pragma once

#include "../support/radix.hpp"
#include "../support/sharing.hpp"
#include "bands.hpp"
#include "tally.hpp"

namespace graphmph {

// An edge that is no loop, with the ranks of its grade.
struct CodedEdge {
    Edge ends;
    Index id;
    GradeCode at;
};

struct Pieces {
    static constexpr size_t least = 8, most = 32;
    size_t count = 0;
    Array<uint8_t> of_vertex;
};

// Cuts the given vertices into equal ranges. A collapsed vertex is in the piece of any one of those
// that `label` takes to it; the heights do not depend on which.
inline Pieces pieces_of(Context& context, Span<Index> label, size_t vertices) {
    Pieces pieces{std::clamp(2 * context.threads(), Pieces::least, Pieces::most),
                  Array<uint8_t>(vertices, 0)};
    const size_t length = label.size() / pieces.count + 1;
    context.ranges(label.size(), length, [&](size_t begin, size_t end, size_t) {
        uint8_t* const piece = pieces.of_vertex.data();
        const auto here = static_cast<uint8_t>(begin / length);
        for (const Index v : Span<Index>(label.begin() + begin, end - begin))
            store_relaxed(piece[v], here);
    });
    return pieces;
}

class Dissection {
   public:
    // The rank of a height, or `unmerged`.
    using Level = uint16_t;
    static constexpr Level unmerged = ValueCodes::most;

    Dissection(const Pieces& pieces, Span<CodedEdge> edges)
        : piece_(pieces.of_vertex), pieces_(pieces.count), edges_(edges) {}

    // For each edge, the level of its merge height. Nothing if the pieces do not suit the graph.
    std::optional<Array<Level>> levels(Context& context) {
        if (edges_.empty() || are_entangled()) return std::nullopt;
        const Array<uint32_t> numbers = number(find_separators(context));
        if (numbers.empty()) return std::nullopt;
        distribute(context, numbers);
        context.parallel(pieces_, [&](size_t piece, size_t) { sweep(context, piece); });
        return finish(context);
    }

   private:
    // An arc is one word: its level, and then its parent's number. A lower number outranks. So the
    // least of two arcs is the lower, and at one level the shorter way up.
    static constexpr int number_bits = 23;
    static constexpr uint32_t number_mask = (uint32_t{1} << number_bits) - 1;
    static constexpr uint32_t no_arc = uint32_t{unmerged} << number_bits;
    static constexpr size_t grain = 1 << 15, ahead = 4;

    // An edge, as the arc that it offers to its end of lower priority.
    struct Offer {
        uint32_t vertex, arc;
    };
    using PerPiece = std::array<uint32_t, Pieces::most>;

    // Many times as many edges are passed on as run between pieces.
    bool are_entangled() const {
        constexpr size_t samples = 1024;
        size_t crossing = 0;
        for (size_t i = 0; i < samples; ++i) {
            const auto [u, v] = edges_[scramble(i + 1) % edges_.size()].ends;
            crossing += piece_[u] != piece_[v];
        }
        return crossing > samples / 16;
    }

    // Also gives each edge its home, which is the first piece of its ends.
    Array<uint8_t> find_separators(Context& context) {
        Array<uint8_t> is_separator(piece_.size(), 0);
        homes_.resize(edges_.size());
        places_.resize((edges_.size() + grain - 1) / grain);
        context.ranges(edges_.size(), grain, [&](size_t begin, size_t end, size_t) {
            // A byte that is written might be any member, which would then be read again.
            const Span<uint8_t> piece = piece_;
            const Span<CodedEdge> edges = edges_;
            uint8_t* const homes = homes_.data();
            PerPiece counts{};
            for (size_t i = begin; i < end; ++i) {
                const auto [u, v] = edges[i].ends;
                const uint8_t a = piece[u], b = piece[v];
                if (a != b) store_relaxed(is_separator[a < b ? v : u], uint8_t{1});
                ++counts[homes[i] = std::min(a, b)];
            }
            places_[begin / grain] = counts;
        });
        starts_.assign(pieces_ + 1, 0);
        for (uint32_t piece = 0, total = 0; piece < pieces_; starts_[++piece] = total)
            for (PerPiece& places : places_) total += std::exchange(places[piece], total);
        return is_separator;
    }

    // Separators come first. Each piece numbers its other vertices after them, in a pseudo-random
    // order, which keeps the climbs short. Nothing if the numbers do not fit in an arc.
    Array<uint32_t> number(Span<uint8_t> is_separator) {
        PerPiece sizes{}, next{};
        for (const uint8_t piece : piece_) ++sizes[piece];
        const uint32_t count = std::accumulate(is_separator.begin(), is_separator.end(), 0u);
        const int bits = bit_length(*std::max_element(sizes.begin(), sizes.end()));
        separators_ = count;
        numbers_ = count + (size_t{1} << bits);
        if (numbers_ > number_mask) return {};
        const uint32_t mask = (uint32_t{1} << bits) - 1;
        Array<uint32_t> numbers(piece_.size());
        for (uint32_t v = 0, before = 0; v < piece_.size(); before += is_separator[v++]) {
            uint32_t mixed = next[piece_[v]]++ * 0x9E3779B1u & mask;
            mixed = (mixed ^ mixed >> (bits / 2 + 1)) * 0x85EBCA6Bu & mask;
            numbers[v] = is_separator[v] ? before : count + mixed;
        }
        return numbers;
    }

    void distribute(Context& context, Span<uint32_t> numbers) {
        offers_.resize(edges_.size());
        touch(context, offers_);
        context.ranges(edges_.size(), grain, [&](size_t begin, size_t end, size_t) {
            PerPiece next = places_[begin / grain];
            for (size_t i = begin; i < end; ++i) {
                const uint32_t u = numbers[edges_[i].ends.u], v = numbers[edges_[i].ends.v];
                const uint32_t parent = u < v ? u : v, level = edges_[i].at.x;
                offers_[next[homes_[i]]++] = {u ^ v ^ parent, level << number_bits | parent};
            }
        });
    }

    // Takes the steps that fall to the piece, and returns what is left of the edge: a loop at its
    // merge height, `no_arc` if its ends had not merged, or else an edge between separators.
    static Offer climb(Offer offer, uint32_t* arcs, uint32_t separators) {
        uint32_t v = offer.vertex, parent = offer.arc & number_mask, level = offer.arc - parent;
        for (bool is_done = v < separators; !is_done;) {
            const uint32_t old = arcs[v], other = old & number_mask;
            arcs[v] = std::min(old, level | parent);
            level = std::max(level, old - other);
            v = std::max(parent, other);
            parent = std::min(parent, other);
            is_done = (v == parent) | (v < separators) | (old == no_arc);
        }
        return {v, level | parent};
    }

    void sweep(Context& context, size_t piece) {
        Array<uint32_t> arcs(numbers_, no_arc);
        Offer* const offers = offers_.data() + starts_[piece];
        const size_t count = starts_[piece + 1] - starts_[piece];
        const uint32_t separators = separators_;
        for (size_t i = 0; i < count; ++i) {
            context.step(i, count);
            if (i + ahead < count) {
                __builtin_prefetch(&arcs[offers[i + ahead].vertex]);
                __builtin_prefetch(&arcs[offers[i + ahead].arc & number_mask]);
            }
            offers[i] = climb(offers[i], arcs.data(), separators);
        }
    }

    // Reads the offers back in the order of the edges, and sweeps those that were passed on.
    Array<Level> finish(Context& context) {
        struct Passed {
            Offer offer;
            Index place;
        };
        Array<Level> levels(edges_.size());
        touch(context, levels);
        const auto read = [&](size_t begin, size_t end, Array<Passed>& passed, size_t) {
            PerPiece next = places_[begin / grain];
            Array<Passed> found(end - begin);
            size_t count = 0;
            for (size_t i = begin; i < end; ++i) {
                const Offer left = offers_[next[homes_[i]]++];
                levels[i] = static_cast<Level>(left.arc >> number_bits);
                found[count] = {left, static_cast<Index>(i)};
                count += int{left.vertex != (left.arc & number_mask)} & int{left.arc != no_arc};
            }
            passed.assign(found.begin(), found.begin() + count);
        };
        const auto passed = context.collect<Array<Passed>>(edges_.size(), grain, read);
        const auto edge = [&](size_t i) {
            const auto [v, arc] = passed[i].offer;
            return EdgeAtHeight{double(arc >> number_bits), Index(v), Index(arc & number_mask)};
        };
        const Array<double> heights = heights_by_bands(context, separators_, passed.size(), edge);
        for (size_t i = 0; i < passed.size(); ++i)
            levels[passed[i].place] = std::isnan(heights[i]) ? unmerged : Level(heights[i]);
        return levels;
    }

    Span<uint8_t> piece_;  // of each vertex
    size_t pieces_;
    Span<CodedEdge> edges_;
    uint32_t separators_ = 0;
    size_t numbers_ = 0;            // that one piece may meet
    Array<uint8_t> homes_;          // of each edge
    Array<Offer> offers_;           // by home, and then in the order of the edges
    std::vector<uint32_t> starts_;  // of each piece among the offers
    std::vector<PerPiece> places_;  // where the offers of each `grain` edges start
};

}  // namespace graphmph
