// The commonest lines, read without a search for the end of each number: one look at 64 bytes
// finds all that are no digits, so the numbers convert side by side.
#pragma once

#include "numbers.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace formats {

// Each method that returns a bool says whether the text was plain. If not, it may still be valid.
class PlainLine {
   public:
    // The bytes that must be readable from the start of the line.
    static constexpr ptrdiff_t reach = 64 + 16;

    // The last byte counts as no digit, so a longer line fails there.
    explicit PlainLine(const char* text) : text_(text), stops_(non_digits(text) | top_bit) {}

    // The byte after the last token, and the place after that.
    char separator() const { return text_[start_ - 1]; }
    const char* next() const { return text_ + start_; }

    // Takes the next byte, which is no digit, if it is this one.
    [[gnu::always_inline]] bool skip(char wanted) {
        if (text_[start_] != wanted || !stops_) return false;
        stops_ &= stops_ - 1;
        ++start_;
        return true;
    }

    [[gnu::always_inline]] bool index(int32_t& result) {
        uint64_t value = 0;
        const size_t count = digits(value);
        result = static_cast<int32_t>(value);
        return count - 1 < 9;
    }

    // With `exact`, only a decimal that its float names is plain.
    [[gnu::always_inline]] bool real(double& result, bool exact) {
        const bool negative = text_[start_] == '-';
        stops_ &= stops_ - negative;
        start_ += negative;
        uint64_t value = 0;
        const size_t whole = digits(value);
        if (whole == 0) return false;
        const size_t decimals = separator() == '.' ? digits(value) : 0;
        if (whole + decimals <= faithful_digits) {
            result = static_cast<double>(static_cast<int64_t>(value)) / powers_of_ten[decimals];
        } else if (!exact && whole + decimals <= most_digits) {
            result = scaled_decimal(value, -static_cast<int>(decimals));
        } else {
            return false;
        }
        result = result * signs[negative] + 0.0;
        return true;
    }

   private:
    static constexpr uint64_t top_bit = uint64_t{1} << 63;
    static constexpr double signs[] = {1, -1};

    static uint64_t non_digits(const char* text) {
        uint64_t mask = 0;
#ifdef __SSE2__
        for (int i = 0; i < 64; i += 16) {
            // The digits are moved to the ten least signed bytes.
            const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text + i));
            const __m128i moved = _mm_add_epi8(bytes, _mm_set1_epi8(128 - '0'));
            const int found = _mm_movemask_epi8(_mm_cmpgt_epi8(moved, _mm_set1_epi8(-128 + 9)));
            mask |= static_cast<uint64_t>(found) << i;
        }
#else
        for (int i = 0; i < 64; i += 8)
            mask |= (non_digit_bytes(word_at(text + i)) * 0x0002040810204081 >> 56) << i;
#endif
        return mask;
    }

    // Appends the next run of digits to `value`, takes the byte after it, and counts the digits.
    [[gnu::always_inline]] size_t digits(uint64_t& value) {
        if (!stops_) return 0;
        const auto stop = static_cast<size_t>(__builtin_ctzll(stops_)), count = stop - start_;
        stops_ &= stops_ - 1;
        for (; stop - start_ > 8; start_ += 8)
            value = value * integer_powers[8] + first_digits(word_at(next()), 8);
        if (const size_t rest = stop - start_)
            value = value * integer_powers[rest] + first_digits(word_at(next()), rest);
        start_ = stop + 1;
        return count;
    }

    const char* text_;
    uint64_t stops_;  // a bit for each byte from `start_` on that is no digit
    size_t start_ = 0;
};

}  // namespace formats
