#include "io/encoding.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include <fmt/format.h>
#include <iconv.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"

namespace kacz::detail {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  auto* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size(), out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(std::move(text)) : std::nullopt;
}

// The length of the valid UTF-8 character at the front, or 0.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
  const int lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool no_character = (lead == 0xED && byte(1) > 0x9F) || (lead == 0xF4 && byte(1) > 0x8F);
  return overlong || no_character ? 0 : length;
}

bool is_utf8(std::string_view text) {
  unsigned char any = 0;
  for (const char c : text) any |= static_cast<unsigned char>(c);
  if (any < 0x80) return true;
  for (std::size_t length = 1; length > 0 && !text.empty(); text.remove_prefix(length)) length = character_length(text);
  return text.empty();
}

// By the byte-order mark, or else by the zero bytes that digits have in UTF-16.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  const std::size_t count = std::min<std::size_t>(bytes.size(), 400);
  for (std::size_t i = 0; i < count; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) <= count / 4 || std::min(zeros[0], zeros[1]) > count / 20) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

void unify_line_ends(std::string& text) {
  std::size_t to = text.find('\r');
  if (to == std::string::npos) return;
  for (std::size_t from = to; from < text.size(); ++from) {
    const std::size_t next = text[from] == '\r' ? text.find_first_not_of('\r', from) : from;
    if (next != from && next != std::string::npos && text[next] == '\n') from = next;  // \r\n, and Windows's \r\r\n
    if (text[from] == '\r') {
      const std::size_t count = std::min(next, text.size()) - from;
      std::fill_n(text.begin() + static_cast<std::ptrdiff_t>(to), count, '\n');
      to += count;
      from += count - 1;
    } else {
      text[to++] = text[from];
    }
  }
  text.resize(to);
}

}  // namespace

std::string decode_text(std::string bytes, std::string_view file, std::vector<std::string>* warnings) {
  if (const char* encoding = wide_encoding(bytes)) {
    std::optional<std::string> text = to_utf8(bytes, encoding);
    if (!text) throw InputError(fmt::format("{} starts as {} text, but is cut short or damaged", file, encoding));
    bytes = std::move(*text);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (!is_utf8(bytes)) {
    if (warnings != nullptr) warnings->push_back(fmt::format("{} is not UTF-8, and was read as Windows-1252", file));
    std::optional<std::string> text = to_utf8(bytes, "WINDOWS-1252");
    bytes = text ? std::move(*text) : to_utf8(bytes, "ISO-8859-1").value_or(valid_utf8(bytes));
  }
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // the end-of-file mark of DOS
  if (bytes.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{} is binary, and in no format that is read here", file));
  }
  unify_line_ends(bytes);
  return bytes;
}

std::string valid_utf8(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    result += length > 0 ? text.substr(0, length) : "?";
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string fold_case(std::string_view text) {
  std::string result = lower_case(text);
  for (std::size_t i = 1; i < result.size(); ++i) {
    const auto byte = static_cast<unsigned char>(result[i]);
    if (result[i - 1] == '\xC3' && byte <= 0x9E && byte != 0x97) result[i] = static_cast<char>(byte + 0x20);
  }
  return result;
}

}  // namespace kacz::detail
