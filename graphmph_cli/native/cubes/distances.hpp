// The exact Euclidean distance to a mask, one axis at a time (Felzenszwalb and Huttenlocher).
#pragma once

#include <array>

#include "../support/arrays.hpp"
#include "../support/context.hpp"

namespace graphmph {

// Replaces each f(i) on a line by the least f(j) + (i - j)^2: the lower envelope of parabolas.
class Envelope {
   public:
    void lower(double* line, size_t length, size_t stride) {
        parabolas_.clear();
        for (size_t j = 0; j < length; ++j) {
            Parabola next{static_cast<double>(j), line[j * stride], -infinity};
            if (next.height == infinity) continue;
            for (; !parabolas_.empty(); parabolas_.pop_back()) {
                const Parabola& last = parabolas_.back();
                next.from = (next.at(0) - last.at(0)) / (2 * (next.centre - last.centre));
                if (next.from > last.from) break;
            }
            parabolas_.push_back(next);
        }
        for (size_t i = 0, k = 0; i < length && !parabolas_.empty(); ++i) {
            const auto place = static_cast<double>(i);
            while (k + 1 < parabolas_.size() && parabolas_[k + 1].from < place) ++k;
            line[i * stride] = parabolas_[k].at(place);
        }
    }

   private:
    struct Parabola {
        double centre, height, from;  // it is the lowest one so far from `from` on
        double at(double place) const { return height + (place - centre) * (place - centre); }
    };
    std::vector<Parabola> parabolas_;
};

inline Array<double> squared_distances(Context& context, const uint8_t* mask,
                                       std::array<size_t, 3> sides) {
    Array<double> squares(sides[0] * sides[1] * sides[2]);
    for (size_t i = 0; i < squares.size(); ++i) squares[i] = mask[i] ? 0 : infinity;
    for (size_t axis = 3, stride = 1; axis-- && !squares.empty(); stride *= sides[axis]) {
        const size_t length = sides[axis];
        if (length == 1) continue;
        context.ranges(squares.size() / length, 64, [&](size_t begin, size_t end, size_t) {
            Envelope envelope;
            for (size_t line = begin; line < end; ++line)
                envelope.lower(&squares[line / stride * stride * length + line % stride], length,
                               stride);
        });
    }
    return squares;
}

}  // namespace graphmph
