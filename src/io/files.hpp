#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// The bytes of a file or pipe. Throws an InputError that says why they cannot be had.
std::string read_file(const std::filesystem::path& file);

/// Replaces a file so that, whatever happens, it holds the old bytes or all of the new ones. Throws on a full disk.
void write_file(const std::filesystem::path& file, std::string_view bytes);

/// Creates a folder for results, with its parents. Throws an OptionError for --out where it cannot be written.
void make_folder(const std::filesystem::path& folder);

/// Throws an InputError that reads "FILE, line N: problem".
[[noreturn]] void refuse_line(std::string_view file, Index line, std::string_view problem);

/// An open file, closed with the object. Every failure throws, with the file's name and the system's reason.
class Descriptor {
 public:
  Descriptor(std::filesystem::path file, int flags);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  void write(std::string_view bytes);
  /// Waits until the bytes are on the disk, which is when some file systems first report that it is full.
  void sync();
  void truncate(std::size_t size);
  /// False where another process holds the lock.
  bool try_lock();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path file_;
  int number_;
};

}  // namespace kacz::detail
