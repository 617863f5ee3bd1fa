#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kacz::detail {

/// The text of a file as UTF-8, without a byte-order mark and with \n ending its lines. It may come as UTF-8, UTF-16
/// or UTF-32; what is none of these is taken as Windows-1252, which includes Latin-1, with a warning if those are
/// wanted. Throws for binary data.
std::string decode_text(std::string bytes, std::string_view file, std::vector<std::string>* warnings = nullptr);

/// The text with every byte that is not valid UTF-8 replaced by '?'.
std::string valid_utf8(std::string_view text);

/// The text in lower case, for comparing names. Covers ASCII and Latin-1.
std::string fold_case(std::string_view text);

}  // namespace kacz::detail
