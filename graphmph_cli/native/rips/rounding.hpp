// RIVET's rounding of a distance: floor(d * 10^e) / 10^e with e = max(0, 6 - floor(log10 d)).
//
// It is evaluated in float64, as RIVET does, and so is not quite monotone: log10 rounds a
// number just under a power of ten up to it, and that number loses one more digit than smaller
// ones do. Lattices hit this (0.3 - 0.2), so every kernel works with the rounded distances.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace graphmph {

class Rounding {
   public:
    static const Rounding& instance() {
        static const Rounding rounding;
        return rounding;
    }

    // The float64 nearest to the rounded decimal.
    double operator()(double distance) const {
        const int e = decimals(distance);
        if (e <= exact_powers) return std::floor(distance * powers_[e]) / powers_[e];
        if (distance < 1e-290) return distance;
        char text[48];
        std::snprintf(text, sizeof text, "%.0fe-%d", std::floor(distance * std::pow(10.0, e)), e);
        return std::strtod(text, nullptr);
    }

    // Rounding is monotone on any interval on which this is constant.
    int decimals(double distance) const {
        uint64_t bits;
        std::memcpy(&bits, &distance, 8);
        const Binade& binade = binades_[bits >> 52 & 2047];
        return binade.decimals - (distance >= binade.step);
    }

   private:
    static constexpr int exact_powers = 22;

    // Between two powers of two, e falls by one at `step` at most.
    struct Binade {
        double step = INFINITY;
        int decimals = 0;
    };

    Rounding() {
        const auto e = [](double d) { return 6 - static_cast<int>(std::floor(std::log10(d))); };
        for (int exponent = 1; exponent < 2047; ++exponent) {
            double low = std::ldexp(1.0, exponent - 1023), high = std::nextafter(2 * low, 0.0);
            if (e(low) <= 0) break;
            binades_[exponent].decimals = e(low);
            if (e(low) == e(high)) continue;
            for (double middle; (middle = low + (high - low) / 2) > low && middle < high;)
                (e(middle) == e(low) ? low : high) = middle;
            binades_[exponent].step = high;
        }
        binades_[2047].step = NAN;
        for (int i = 0; i <= exact_powers; ++i) powers_[i] = i ? powers_[i - 1] * 10 : 1;
    }

    Binade binades_[2048];
    double powers_[exact_powers + 1];
};

}  // namespace graphmph
