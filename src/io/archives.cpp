#include <algorithm>
#include <map>
#include <span>

#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>
#include <zlib.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "io/contents.hpp"

// Compressed files, and archives of several. Nothing is ever written to the disk.
namespace kacz::detail {
namespace {

// Collects what a source unpacks to, which gives a piece at a time and the share of its input that it has used. The
// size so far foretells the whole, so what cannot fit is refused long before memory runs out.
std::string unpacked(const std::string& file,
                     const std::function<std::pair<std::size_t, double>(std::span<char>)>& next) {
  constexpr std::size_t piece = 1 << 18, between_checks = 1 << 26;
  std::string bytes;
  for (std::size_t checked = 0;;) {
    const std::size_t have = bytes.size();
    bytes.resize(have + piece);
    const auto [count, share] = next({bytes.data() + have, piece});
    bytes.resize(have + count);
    if (count == 0) return bytes;
    if (bytes.size() < checked + between_checks) continue;
    checked = bytes.size();
    require_memory(2 * static_cast<double>(checked) / std::clamp(share, 1e-6, 1.0), "unpacking " + file);
  }
}

[[noreturn]] void refuse_packing(const std::string& file, const char* reason) {
  throw InputError(fmt::format("{} is cut short or damaged, and cannot be unpacked{}{}", file,
                               reason != nullptr ? ": " : "", reason != nullptr ? reason : ""));
}

// By zlib itself, since libarchive passes over the checksum.
std::string gunzipped(std::string_view bytes, const std::string& file) {
  z_stream stream{};
  constexpr int gzip_window = 15 + 16;
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, inflateEnd);
  std::string_view rest = bytes;
  bool ended = false;
  return unpacked(file, [&](std::span<char> room) {
    stream.next_out = reinterpret_cast<Bytef*>(room.data());
    stream.avail_out = static_cast<uInt>(room.size());
    while (stream.avail_out > 0 && !ended) {
      const std::size_t offered = std::min<std::size_t>(rest.size(), 1 << 30);
      stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(rest.data()));
      stream.avail_in = static_cast<uInt>(offered);
      const int outcome = inflate(&stream, Z_NO_FLUSH);
      rest.remove_prefix(offered - stream.avail_in);
      if (outcome != Z_OK && outcome != Z_STREAM_END) refuse_packing(file, stream.msg);
      if (outcome != Z_STREAM_END) continue;
      ended = rest.find_first_not_of('\0') == std::string_view::npos;  // else another member follows
      inflateReset(&stream);
    }
    return std::pair(room.size() - stream.avail_out,
                     1 - static_cast<double>(rest.size()) / static_cast<double>(bytes.size()));
  });
}

class Archive {
 public:
  enum class Kind { stream, files };

  // The bytes outlive this object.
  Archive(std::string_view bytes, const std::string& file, Kind kind)
      : size_(static_cast<double>(bytes.size())), file_(file) {
    if (kind == Kind::stream) {
      // Anything but ARCHIVE_OK means that an outside program would be started.
      check(bytes.starts_with("BZh") ? archive_read_support_filter_bzip2(handle_.get())
                                     : archive_read_support_filter_xz(handle_.get()));
      check(archive_read_support_format_raw(handle_.get()));
    } else {
      check(bytes.starts_with("PK") ? archive_read_support_format_zip_seekable(handle_.get())
                                    : archive_read_support_format_tar(handle_.get()));
    }
    check(archive_read_open_memory(handle_.get(), bytes.data(), bytes.size()));
  }

  // The name of the next plain file.
  std::optional<std::string> next() {
    do {
      const int outcome = archive_read_next_header(handle_.get(), &entry_);
      if (outcome == ARCHIVE_EOF) return std::nullopt;
      if (outcome != ARCHIVE_WARN) check(outcome);  // a name in another encoding
    } while (archive_entry_filetype(entry_) != AE_IFREG);
    const char* name = archive_entry_pathname(entry_);
    return name != nullptr ? name : "?";
  }

  double size() const {
    return archive_entry_size_is_set(entry_) != 0 ? static_cast<double>(archive_entry_size(entry_)) : 0;
  }

  std::string read() {
    require_memory(2 * size(), "unpacking " + file_);
    return unpacked(file_, [this](std::span<char> room) {
      const la_ssize_t count = archive_read_data(handle_.get(), room.data(), room.size());
      if (count < 0) check(static_cast<int>(count));
      return std::pair(static_cast<std::size_t>(count),
                       size() > 0 ? 1 : static_cast<double>(archive_filter_bytes(handle_.get(), -1)) / size_);
    });
  }

 private:
  void check(int outcome) const {
    if (outcome != ARCHIVE_OK) refuse_packing(file_, archive_error_string(handle_.get()));
  }

  std::unique_ptr<archive, int (*)(archive*)> handle_{archive_read_new(), archive_read_free};
  archive_entry* entry_ = nullptr;
  double size_;
  std::string file_;
};

std::string file_within(const Stored& stored, const std::string& name) {
  Archive files(stored.bytes, stored.file, Archive::Kind::files);
  for (auto next = files.next(); next; next = files.next()) {
    if (*next == name) return files.read();
  }
  throw InputError(fmt::format("{} lacks {}", stored.file, name));
}

[[noreturn]] void refuse_workbook(const std::string& file) {
  throw InputError(file +
                   " is a workbook: open it in its program, and save the sheet as CSV (File, Save As, CSV UTF-8)");
}

}  // namespace

std::optional<std::string> decompressed(const Stored& stored) {
  const std::string_view bytes = stored.bytes;
  if (bytes.starts_with("\x1F\x8B")) return gunzipped(bytes, stored.file);
  const bool bzip2 =
      bytes.starts_with("BZh") && bytes.size() > 10 && (bytes.substr(4, 6) == "1AY&SY" || bytes[4] == '\x17');
  if (!bzip2 && !bytes.starts_with("\xFD"
                                   "7zXZ"))
    return std::nullopt;
  Archive stream(bytes, stored.file, Archive::Kind::stream);
  std::string inner = stream.next() ? stream.read() : "";
  if (inner == bytes) refuse_packing(stored.file, nullptr);
  return inner;
}

std::optional<std::vector<Member>> archive_members(Stored& stored) {
  constexpr std::size_t tar_mark = 257, scalar_bytes = 128 + 8;  // a .npy's header, and one number
  if (stored.bytes.starts_with("\xD0\xCF\x11\xE0")) refuse_workbook(stored.file);
  const bool tar =
      stored.bytes.size() > 512 && stored.bytes.compare(tar_mark, 5, "ustar") == 0 && stored.bytes[99] == 0;
  if (!tar && !stored.bytes.starts_with("PK\3\4")) return std::nullopt;
  const auto kept = std::make_shared<const Stored>(std::move(stored));
  std::map<std::string, double> sizes;
  Archive files(kept->bytes, kept->file, Archive::Kind::files);
  for (auto name = files.next(); name; name = files.next()) sizes[*name] = files.size();
  if (sizes.contains("[Content_Types].xml") || sizes.contains("content.xml")) refuse_workbook(kept->file);
  if (sizes.contains("format.npy") && sizes.contains("shape.npy") && sizes.contains("data.npy")) {
    const auto array = [kept](const std::string& name) { return file_within(*kept, name + ".npy"); };
    return std::vector<Member>{{"", [=] { return parse_sparse_npz(array, kept->file); }}};
  }
  std::vector<Member> members;
  for (const auto& [path, size] : sizes) {
    if (path.starts_with("__MACOSX/") || std::filesystem::path(path).filename().string().starts_with('.')) continue;
    const std::string name = path.ends_with(".npy") ? path.substr(0, path.size() - 4) : path;
    const auto read = [kept, name, whole = path] {
      const std::string file = kept->file + ":" + name;
      std::vector<Member> inner = members_of({file_within(*kept, whole), file, kept->allow_nan, kept->depth + 1});
      return chosen_member(inner, "", file);
    };
    members.push_back({name, read, name != path && size <= scalar_bytes});
  }
  return members;
}

}  // namespace kacz::detail
