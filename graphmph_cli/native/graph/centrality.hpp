// Functions on the vertices of a graph, each from a search around one vertex at a time.
#pragma once

#include <cmath>

#include "../support/arrays.hpp"
#include "../support/context.hpp"

namespace graphmph {

// The vertices around one, by their number of hops from it.
struct Ball {
    std::vector<Index> vertices;
    std::vector<size_t> ends;  // ends[k] vertices are within k hops
    std::vector<char> inside;

    void grow(Columns neighbours, Index centre, size_t radius) {
        inside.resize(neighbours.size());
        for (const Index v : vertices) inside[v] = false;
        vertices.assign(1, centre);
        ends.assign(1, 1);
        inside[centre] = true;
        for (size_t next = 0; ends.size() <= radius && next < vertices.size();) {
            for (; next < ends.back(); ++next)
                for (const Index v : neighbours[vertices[next]])
                    if (!std::exchange(inside[v], true)) vertices.push_back(v);
            ends.push_back(vertices.size());
        }
    }
};

// The share of the other vertices that each one reaches, over their mean number of hops.
inline Array<double> closeness(Context& context, Columns neighbours) {
    Array<double> result(neighbours.size());
    PerWorker<Ball> balls(context);
    context.ranges(result.size(), 64, [&](size_t begin, size_t end, size_t worker) {
        Ball& ball = balls[worker];
        for (size_t v = begin; v < end; ++v) {
            context.poll();
            ball.grow(neighbours, static_cast<Index>(v), neighbours.size());
            double hops = 0;
            for (size_t k = 1; k < ball.ends.size(); ++k)
                hops += static_cast<double>(k * (ball.ends[k] - ball.ends[k - 1]));
            const double reached = static_cast<double>(ball.vertices.size() - 1);
            result[v] = hops ? reached * reached / (hops * (result.size() - 1)) : 0;
        }
    });
    return result;
}

// The diagonal of p(S)^2, where S is the normalised adjacency matrix, and p has these Chebyshev
// coefficients. The recurrence runs on the random walk, which is similar to S. Term k is zero
// beyond k hops. A vertex with no neighbours gets 1.
inline Array<double> squared_diagonal(Context& context, Columns neighbours,
                                      Span<double> coefficients) {
    Array<double> result(neighbours.size());
    PerWorker<Ball> balls(context);
    PerWorker<std::vector<double>> scratch(context);
    context.ranges(result.size(), 64, [&](size_t begin, size_t end, size_t worker) {
        Ball& ball = balls[worker];
        scratch[worker].resize(3 * result.size());
        double *now = scratch[worker].data(), *before = now + result.size();
        double* const sum = before + result.size();
        for (size_t v = begin; v < end; ++v) {
            result[v] = 1;
            if (neighbours[v].empty()) continue;
            ball.grow(neighbours, static_cast<Index>(v), coefficients.size() - 1);
            now[v] = 1;
            sum[v] = coefficients[0];
            for (size_t k = 1; k < coefficients.size(); ++k, std::swap(now, before)) {
                if (k % 16 == 1) context.poll();
                for (size_t i = 0; i < ball.ends[std::min(k, ball.ends.size() - 1)]; ++i) {
                    const Index u = ball.vertices[i];
                    double total = 0;
                    for (const Index w : neighbours[u]) total += now[w];
                    before[u] = (k > 1 ? 2 : 1) * total / neighbours[u].size() - before[u];
                    sum[u] += coefficients[k] * before[u];
                }
            }
            double square = 0;
            for (const Index u : ball.vertices) {
                square += sum[u] * sum[u] * neighbours[u].size();
                now[u] = before[u] = sum[u] = 0;
            }
            result[v] = square / neighbours[v].size();
        }
    });
    return result;
}

}  // namespace graphmph
