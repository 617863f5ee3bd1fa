#include "io/contents.hpp"

#include <algorithm>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/text.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"

namespace kacz::detail {
namespace {

std::vector<Member> only(Contents contents) {
  return {{"", [kept = std::make_shared<Contents>(std::move(contents))] { return std::move(*kept); }}};
}

// Without the ending of its packing.
std::string inner_name(std::string file) {
  file = lower_case(file);
  for (const std::string_view ending : {".gz", ".bz2", ".xz"}) {
    if (file.ends_with(ending)) file.resize(file.size() - ending.size());
  }
  return file;
}

// Problem.A and folder/A.mtx both answer to A.
bool answers_to(const std::string& member, const std::string& name) {
  const std::filesystem::path path(member);
  return member.ends_with("." + name) || path.filename() == name || path.stem() == name;
}

}  // namespace

std::vector<Member> members_of(Stored stored) {
  constexpr int most_layers = 3;
  if (stored.depth > most_layers) throw InputError(stored.file + " is packed within itself too many times");
  if (std::optional<std::string> inner = decompressed(stored))
    return members_of({std::move(*inner), stored.file, stored.allow_nan, stored.depth + 1});
  if (auto members = archive_members(stored)) return std::move(*members);
  if (auto members = matlab_members(stored)) return std::move(*members);
  if (is_npy(stored.bytes)) return only(parse_npy(stored.bytes, stored.file, stored.allow_nan));

  std::string text = decode_text(std::move(stored.bytes), stored.file);
  if (is_matrix_market(text)) return only(std::move(text));
  // Without its banner, a list of coordinates would pass for a table of three columns.
  if (inner_name(stored.file).ends_with(".mtx") ||
      lower_case(text.substr(0, 4096)).find("%matrixmarket") != std::string::npos)
    refuse_line(stored.file, 1, "a Matrix Market file starts with %%MatrixMarket matrix FORMAT FIELD SYMMETRY");
  if (auto members = octave_members(text, stored.file)) return std::move(*members);
  if (auto members = harwell_boeing_members(text, stored.file)) return std::move(*members);
  return only(std::move(text));
}

Contents chosen_member(std::vector<Member>& members, const std::string& name, const std::string& file) {
  if (members.empty()) throw InputError(file + " holds no array of numbers");
  const std::array<std::function<bool(const Member&)>, 2> tests{
      [&](const Member& member) { return name.empty() ? !member.minor : member.name == name; },
      [&](const Member& member) { return name.empty() || answers_to(member.name, name); }};
  for (const auto& test : tests) {
    if (std::ranges::count_if(members, test) == 1) return std::ranges::find_if(members, test)->read();
  }
  if (members[0].name.empty())
    throw InputError(fmt::format("{} holds one matrix, which has no name such as {}", file, quote(name)));
  constexpr std::size_t most_named = 12;
  std::vector<std::string> names;
  for (const Member& member : std::span(members).first(std::min(most_named, members.size())))
    names.push_back(quote(member.name));
  throw InputError(fmt::format("{} holds {}{}{}: pick one as {}:NAME", file, fmt::join(names, ", "),
                               members.size() > most_named ? " and more" : "",
                               name.empty() ? "" : ", and no one array " + quote(name), file));
}

std::pair<std::filesystem::path, std::string> file_and_member(const std::filesystem::path& path) {
  const std::string text = path.string();
  const std::size_t colon = text.rfind(':');
  std::error_code ignored;
  if (colon == std::string::npos || exists(path, ignored) || !std::filesystem::exists(text.substr(0, colon), ignored))
    return {path, ""};
  return {text.substr(0, colon), text.substr(colon + 1)};
}

void require_sparse_shape(double rows, double columns, double entries, const std::string& file) {
  // Rows or columns beyond the number of entries are empty, and would cost memory that the file does not account for.
  constexpr double most_empty = 1e7;
  const auto is_size = [](double size) { return size >= 1 && size <= limits::dimension && size == std::round(size); };
  if (!is_size(rows) || !is_size(columns) || entries > limits::entries ||
      std::max(rows, columns) > entries + most_empty) {
    throw InputError(
        fmt::format("{}: a matrix of {:.0f} x {:.0f} with {:.0f} entries is empty, or beyond the limit of {:.0f} empty "
                    "rows or columns",
                    file, rows, columns, entries, most_empty));
  }
  constexpr double bytes_an_entry = 64;  // a complex triplet, and two copies while it is compressed
  require_memory(bytes_an_entry * entries, "the matrix in " + file);
}

MatrixFile assembled(Index rows, Index columns, const std::vector<Eigen::Triplet<Complex>>& entries, bool complex,
                     const std::string& file) {
  SparseRows<Complex> matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  if (!matrix.coeffs().allFinite()) throw InputError(file + " holds an entry that is not finite");
  return complex ? MatrixFile{matrix, file} : MatrixFile{SparseRows<double>(matrix.real()), file};
}

}  // namespace kacz::detail
