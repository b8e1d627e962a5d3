#include "../lines/distance.hpp"
#include "../lines/hooks.hpp"
#include "../lines/landscapes.hpp"
#include "convert.hpp"

namespace graphmph {

namespace {

// A view of a tuple of generators, relations and matrix, which must outlive it.
struct Given {
    Span<Grade> generators, relations;
    Columns matrix;

    explicit Given(const nb::tuple& parts)
        : generators(plane_grades(nb::cast<In<double, 2>>(parts[0], false))),
          relations(plane_grades(nb::cast<In<double, 2>>(parts[1], false))),
          matrix(columns(parts[2], generators.size())) {
        require(matrix.size() == relations.size(), "each relation needs a grade");
        for (size_t r = 0; r < matrix.size(); ++r)
            for (size_t i = 1; i < matrix[r].size(); ++i)
                require(matrix[r][i - 1] < matrix[r][i], "a column must ascend");
    }

    template <class Convert>
    Presentation presentation(const Convert& convert) const {
        Presentation result;
        for (const Grade& grade : generators) result.generators.push_back(convert(grade));
        for (const Grade& grade : relations) result.relations.push_back(convert(grade));
        for (size_t r = 0; r < matrix.size(); ++r) result.matrix.add(matrix[r]);
        return result;
    }
};

// A coordinate of -inf becomes one that no line comes near. Lines then go on differing beyond
// the unit square, but once they are `margin` away, a distance that still grows is past `farthest`.
double distance(Context& context, const Given& a, const Given& b, Tolerance tolerance) {
    constexpr double bottom = -100;
    double margin = 0;
    std::array<double, 2> extent{};
    const auto measured = [&](const Grade& grade) {
        for (int i = 0; i < 2; ++i) {
            const double value = i ? grade.y : grade.x;
            require(value == -infinity || (value >= 0 && value <= 1), "a grade is out of range");
            extent[i] = std::max(extent[i], value);
            if (value < 0) margin = 4 * farthest;
        }
    };
    const auto point = [&](double x, double y) {
        return Point{std::max(x, 0.0), std::max(y, bottom), x < 0 ? 2 * bottom : 0};
    };
    const auto flat = [&](const Grade& grade) { return measured(grade), point(grade.x, grade.y); };
    const auto steep = [&](const Grade& grade) { return point(grade.y, grade.x); };
    const std::array<Pair, 2> pairs{Pair{a.presentation(flat), b.presentation(flat)},
                                    Pair{a.presentation(steep), b.presentation(steep)}};
    return matching_distance(context, pairs, extent, margin, tolerance);
}

}  // namespace

void bind_lines(nb::module_& m) {
    m.def("hooks", [](nb::tuple presentation) {
        const Given given(presentation);
        return to_numpy<double>(run(
            [&](Context& c) { return hooks(c, given.generators, given.relations, given.matrix); }));
    });
    m.def("landscapes", [](nb::tuple presentation, In<double, 2> points, size_t levels) {
        const Given given(presentation);
        require(levels > 0 && levels <= INT32_MAX, "bad number of levels");
        return run_and_give([&](Context& c) {
            const auto point = [](const Grade& grade) { return Point{grade.x, grade.y, 0}; };
            return landscapes(c, given.presentation(point), plane_grades(points), levels);
        });
    });
    m.def("matching_distance", [](nb::tuple a, nb::tuple b, double relative, double absolute) {
        const Given first(a), second(b);
        require(relative >= 1e-7 && absolute >= 1e-8, "a tolerance is too small");
        return run([&](Context& c) { return distance(c, first, second, {relative, absolute}); });
    });
}

}  // namespace graphmph
