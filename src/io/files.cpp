#include "io/files.hpp"

#include <atomic>
#include <cstdio>
#include <system_error>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/memory.hpp"

namespace kacz::detail {

std::string read_file(const std::filesystem::path& file) {
  const auto refuse = [&] {
    throw InputError(fmt::format("cannot read {}: {}", file.string(), std::generic_category().message(errno)));
  };
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> stream(std::fopen(file.c_str(), "rbe"), close);
  if (!stream) refuse();
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(file, unknown);
  std::string bytes;
  for (std::size_t wanted = unknown ? 1 << 16 : size + 1; std::feof(stream.get()) == 0; wanted = bytes.size()) {
    const std::size_t have = bytes.size();
    require_memory(2.0 * static_cast<double>(have + wanted), "reading " + file.string());
    if (unknown && have > (1 << 20) && bytes.find_first_not_of('\0') == std::string::npos) break;  // an endless device
    bytes.reserve(have + wanted);
    prefer_huge_pages(bytes.data() + have, wanted);
    bytes.resize(have + wanted);
    bytes.resize(have + std::fread(bytes.data() + have, 1, wanted, stream.get()));
    if (std::ferror(stream.get()) != 0) refuse();
  }
  return bytes;
}

void write_file(const std::filesystem::path& file, std::string_view bytes) {
  static std::atomic<unsigned> counter = 0;
  const auto draft = file.parent_path() / fmt::format(".draft-{}-{}", getpid(), counter++);
  try {
    Descriptor out(draft, O_WRONLY | O_CREAT | O_TRUNC);
    out.write(bytes);
    out.sync();
    std::filesystem::rename(draft, file);
  } catch (const std::system_error& error) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw std::system_error(error.code(), "cannot write " + file.string());
  }
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error == std::errc::no_space_on_device) throw std::system_error(error, "cannot create " + folder.string());
  if (error) {
    throw OptionError("out", fmt::format("cannot write to the folder {}: {}", folder.string(), error.message()));
  }
}

void refuse_line(std::string_view file, Index line, std::string_view problem) {
  throw InputError(fmt::format("{}, line {}: {}", file, line, problem));
}

Descriptor::Descriptor(std::filesystem::path file, int flags)
    : file_(std::move(file)), number_(open(file_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (number_ < 0) fail();
}

Descriptor::~Descriptor() { close(number_); }

void Descriptor::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void Descriptor::sync() {
  if (fdatasync(number_) != 0 && errno != EINVAL) fail();
}

void Descriptor::truncate(std::size_t size) {
  if (ftruncate(number_, static_cast<off_t>(size)) != 0) fail();
}

bool Descriptor::try_lock() { return flock(number_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

void Descriptor::fail() const {
  throw std::system_error(errno, std::generic_category(), "cannot write " + file_.string());
}

}  // namespace kacz::detail
