// A libFuzzer target for the scan of a file in blocks, on threads. What it takes must be what a
// scanner reads from the same lines one at a time, where they are too short for its fast path.
// docs/development.md has the commands.
#include "../../formats/native/file_scan.hpp"

#include <cstdio>
#include <cstdlib>
#include <cstring>

using namespace formats;

static void check(bool condition) {
    if (!condition) std::abort();
}

// Checks that the part comes next in the whole, bit for bit.
template <class T>
static void follow(const Roomy<T>& whole, const Scratch<T>& part, size_t& place) {
    check(place + part.size <= whole.size);
    check(!part.size || !std::memcmp(whole.data() + place, part.data(), part.size * sizeof(T)));
    place += part.size;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    if (size < 3) return 0;
    const Layout layouts[] = {Layout::cells, Layout::simplices, Layout::table, Layout::cells};
    const Grammar grammar{layouts[data[0] >> 4 & 3], 1 + (data[0] & 3u), bool(data[0] & 4),
                          bool(data[0] & 8)};
    // Repeated, so that it fills several blocks.
    std::string text;
    for (int i = 0; i <= (data[2] & 15); ++i) text.append(data + 3, data + size);
    static const int file = fileno(std::tmpfile());
    check(!ftruncate(file, 0));
    check(pwrite(file, text.data(), text.size(), 0) == static_cast<ssize_t>(text.size()));

    // Now and then the file is shorter than it was said to be, or there is no memory.
    const auto stop = static_cast<int64_t>(text.size()) + (data[2] & 16);
    FileScan scan(grammar, file, 0, stop, 1 + 4 * data[1], data[2] & 32 ? 3 : 1 << 30,
                  data[2] & 64 ? 0 : 1 << 30);
    scan.hire(data[0] >> 6);
    while (scan.help() < 1) {
    }
    const auto taken = static_cast<size_t>(scan.position);
    check(taken <= text.size() && (taken == 0 || text[taken - 1] == '\n'));

    Scanner line(grammar);
    Marks marks;
    size_t reals = 0, indices = 0, names = 0;
    for (size_t start = 0, end; start < taken; start = end) {
        end = text.find('\n', start) + 1;
        check(line.scan(text.data() + start, end - start) < 0);
        marks.append(line.marks, reals, indices);
        follow(scan.reals, line.reals, reals);
        follow(scan.indices, line.indices, indices);
        follow(scan.names, line.names, names);
    }
    check(reals == scan.reals.size && indices == scan.indices.size && names == scan.names.size);
    check(marks.rows == scan.marks.rows && marks.lines == scan.marks.lines);
    check(marks.coefficients == scan.marks.coefficients && marks.rounded == scan.marks.rounded);
    check(marks.rounded_text == scan.marks.rounded_text);
    return 0;
}
