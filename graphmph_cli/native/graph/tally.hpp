// A counting sort by grade, where each axis has few values, as for 8-bit pictures or with bins.
#pragma once

#include <array>
#include <cstring>
#include <optional>

#include "../support/context.hpp"

namespace graphmph {

// Numbers the values of one axis as they come.
class ValueCodes {
   public:
    static constexpr size_t most = 256;

    ValueCodes() { slots_.fill(vacant); }
    const std::vector<double>& values() const { return values_; }

    // The code is `most` for a value that is one too many.
    size_t code(double value) {
        uint64_t bits;
        std::memcpy(&bits, &value, 8);
        size_t at = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15 >> (64 - slot_bits);
        for (; __builtin_expect(slots_[at] != bits, false); at = (at + 1) % slots_.size())
            if (slots_[at] == vacant) return enter(value, bits, at);
        return codes_[at];
    }

   private:
    static constexpr int slot_bits = 12;
    static constexpr uint64_t vacant = UINT64_MAX;  // the bits of a NaN

    // The two zeros have a slot each, and one code.
    [[gnu::noinline]] size_t enter(double value, uint64_t bits, size_t at) {
        const size_t code = std::find(values_.begin(), values_.end(), value) - values_.begin();
        if (code == most) return most;
        if (code == values_.size()) values_.push_back(value + 0.0);
        slots_[at] = bits;
        return codes_[at] = static_cast<uint8_t>(code);
    }

    std::array<uint64_t, size_t{1} << slot_bits> slots_;
    std::array<uint8_t, size_t{1} << slot_bits> codes_{};
    std::vector<double> values_;
};

// A grade as the ranks of its two values.
struct GradeCode {
    uint8_t x, y;
};

template <class T>
struct Tallied {
    Array<T> items;
    std::vector<double> values[2];  // on each axis, ascending

    Grade grade(GradeCode code) const { return {values[0][code.x], values[1][code.y]}; }
};

// The items item(i, code) of the i < count that pass wanted(i), in the stable colexicographic order
// of grade(i). Nothing if an axis has too many values, which as a rule shows at once, or if the
// items are few.
template <class GradeOf, class Wanted, class Item>
auto tallied_items(Context& context, size_t count, GradeOf grade, Wanted wanted, Item item)
    -> std::optional<Tallied<decltype(item(0, GradeCode{}))>> {
    constexpr size_t most = ValueCodes::most, cells = most * most;
    if (count < cells / 2) return std::nullopt;
    struct alignas(cache_line) Part {
        ValueCodes axes[2];
        uint8_t ranks[2][most];  // of each code's value, among those of all parts
        Array<uint32_t> places;  // for each pair of codes: a count, and then a place in the result
        Array<Index> members;
        Array<uint16_t> homes;  // the pair of codes of each member
    };
    const size_t grain = std::max(count / context.threads() + 1, cells);
    std::vector<Part> parts((count + grain - 1) / grain);
    std::atomic<bool> fits{true};
    context.ranges(count, grain, [&](size_t begin, size_t end, size_t) {
        Part& part = parts[begin / grain];
        part.places.assign(cells, 0);
        part.members.resize(end - begin);
        part.homes.resize(end - begin);
        Index* const members = part.members.data();
        uint16_t* const homes = part.homes.data();
        size_t size = 0;
        for (size_t first = begin; first < end; first += 4096) {
            context.poll();
            size_t k = size;
            for (size_t i = first, stop = std::min(end, first + 4096); i < stop; ++i) {
                members[size] = static_cast<Index>(i);
                size += wanted(i);
            }
            for (; k < size; ++k) {
                const Grade at = grade(members[k]);
                const size_t x = part.axes[0].code(at.x), y = part.axes[1].code(at.y);
                if ((x | y) >= most) return fits.store(false);
                homes[k] = static_cast<uint16_t>(y * most + x);
            }
        }
        part.members.resize(size);
        for (size_t k = 0; k < size; ++k) ++part.places[homes[k]];
    });
    if (!fits) return std::nullopt;

    // Each part has codes of its own. These are its codes for the values of all, in order.
    Tallied<decltype(item(0, GradeCode{}))> result;
    std::vector<std::array<std::vector<size_t>, 2>> codes(parts.size());
    for (const int axis : {0, 1}) {
        std::vector<double>& all = result.values[axis];
        for (const Part& part : parts)
            for (const double value : part.axes[axis].values()) all.push_back(value);
        std::sort(all.begin(), all.end());
        all.erase(std::unique(all.begin(), all.end()), all.end());
        if (all.size() > most) return std::nullopt;
        for (size_t p = 0; p < parts.size(); ++p) {
            for (size_t rank = 0; rank < all.size(); ++rank) {
                codes[p][axis].push_back(parts[p].axes[axis].code(all[rank]));
                parts[p].ranks[axis][codes[p][axis].back()] = static_cast<uint8_t>(rank);
            }
        }
    }
    uint32_t total = 0;
    for (size_t y = 0; y < codes[0][1].size(); ++y)
        for (size_t x = 0; x < codes[0][0].size(); ++x)
            for (size_t p = 0; p < parts.size(); ++p)
                total +=
                    std::exchange(parts[p].places[codes[p][1][y] * most + codes[p][0][x]], total);

    result.items.resize(total);
    touch(context, result.items);
    context.parallel(parts.size(), [&](size_t p, size_t) {
        Part& part = parts[p];
        auto* const items = result.items.data();
        uint32_t* const next = part.places.data();
        const uint16_t* const homes = part.homes.data();
        const Span<Index> members = part.members;
        for (size_t k = 0; k < members.size(); ++k) {
            if (k % cells == 0) context.poll();
            if (k + 32 < members.size()) __builtin_prefetch(items + next[homes[k + 32]], 1);
            const GradeCode code{part.ranks[0][homes[k] % most], part.ranks[1][homes[k] / most]};
            items[next[homes[k]]++] = item(members[k], code);
        }
    });
    return result;
}

}  // namespace graphmph
