// A libFuzzer target for one layout of the scanner, and for the numbers that it reads and writes.
// docs/development.md has the commands.
#include "../../formats/native/scanner.hpp"

#include <cstdlib>

using namespace formats;

static void check(bool condition) {
    if (!condition) std::abort();
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    if (size == 0) return 0;
    // The allocation ends with the text, so that a read past it is caught.
    const auto text = std::make_unique<char[]>(size);
    std::copy(data + 1, data + size, text.get());
    text[size - 1] = '\n';
    Scanner scanner({Layout::LAYOUT, 1 + (data[0] & 3u), bool(data[0] & 4), bool(data[0] & 8)});
    const int64_t stop = scanner.scan(text.get(), size);
    check(stop >= -1 && stop < static_cast<int64_t>(size));

    for (size_t i = 0; stop < 0 && i < scanner.reals.size; ++i) {
        char word[longest_number + 1];
        *write_real(word, scanner.reals.data()[i]) = 0;
        check(std::strtod(word, nullptr) == scanner.reals.data()[i]);
    }
    double value;
    Reading reading = Reading::faithful;
    const char* end = read_real(text.get(), text.get() + size, true, value, reading);
    if (end && reading != Reading::out_of_range)
        check(value == std::strtod(std::string(text.get(), end - text.get()).c_str(), nullptr));
    return 0;
}
