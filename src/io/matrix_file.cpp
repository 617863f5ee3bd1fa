#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/contents.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"

namespace kacz {
namespace {

// The entries with the scalar S, handed to `make` as an Eigen expression.
template <Scalar S, class Result, class Make>
Result converted(const MatrixFile& file, const Make& make) {
  return std::visit(
      [&]<class Stored>(const Stored& stored) -> Result {
        if constexpr (detail::is_complex<typename Stored::Scalar> && !detail::is_complex<S>) {
          throw InputError(file.name + " holds complex numbers where real ones are expected");
        } else {
          return make(stored.template cast<S>());
        }
      },
      file.entries);
}

MatrixFile matrix_in(std::string& text, const std::string& file, const ReadOptions& options) {
  MatrixFile result = detail::is_matrix_market(text) ? detail::parse_matrix_market(text, file, {}, options.threads)
                                                     : detail::parse_text_matrix(text, file, options);
  if (options.keep_text)
    result.text = std::make_shared<detail::MatrixText>(detail::MatrixText{std::move(text), file, options});
  return result;
}

MatrixFile matrix_of(detail::Contents contents, const std::string& file, const ReadOptions& options) {
  if (auto* array = std::get_if<MatrixFile>(&contents)) return std::move(*array);
  return matrix_in(std::get<std::string>(contents), file, options);
}

}  // namespace

Index MatrixFile::rows() const {
  return std::visit([](const auto& stored) { return stored.rows(); }, entries);
}
Index MatrixFile::columns() const {
  return std::visit([](const auto& stored) { return stored.cols(); }, entries);
}

template <Scalar S>
Rows<S> MatrixFile::dense() const {
  require_memory(static_cast<double>(rows() * columns()) * sizeof(S),
                 fmt::format("{} as a dense {} x {} matrix", name, rows(), columns()));
  return converted<S, Rows<S>>(*this, [](const auto& stored) { return Rows<S>(stored); });
}

template <Scalar S>
SparseRows<S> MatrixFile::sparse() const {
  return converted<S, SparseRows<S>>(*this, [](const auto& stored) {
    if constexpr (requires { stored.sparseView(); }) {
      return SparseRows<S>(stored.sparseView());
    } else {
      return SparseRows<S>(stored);
    }
  });
}

template <Scalar S>
Vector<S> MatrixFile::vector() const {
  if (rows() > 1 && columns() > 1) {
    throw InputError(fmt::format("{} holds {} x {} numbers where one row or one column is expected{}", name, rows(),
                                 columns(),
                                 could_be_one_column ? ". If its commas are decimal marks, say --decimal comma" : ""));
  }
  return dense<S>().reshaped();
}

MatrixFile detail::parse_matrix(std::string bytes, const std::string& file, const ReadOptions& options,
                                const std::string& member) {
  std::vector<Member> members = members_of({std::move(bytes), file});
  return matrix_of(chosen_member(members, member, file), member.empty() ? file : file + ":" + member, options);
}

void detail::MatrixText::read(const EntrySink& sink) const {
  is_matrix_market(text) ? parse_matrix_market(text, file, sink) : parse_text_matrix(text, file, options, sink);
}

MatrixFile read_matrix(const std::filesystem::path& file, const ReadOptions& options) {
  const auto [path, member] = detail::file_and_member(file);
  return detail::parse_matrix(detail::read_file(path), path.string(), options, member);
}

std::pair<MatrixFile, MatrixFile> read_system(const std::filesystem::path& file, const ReadOptions& options) {
  const auto [path, given] = detail::file_and_member(file);
  std::vector<detail::Member> members = detail::members_of({detail::read_file(path), path.string()});
  // As in Problem.b, or in the well1850_b.mtx beside well1850.mtx.
  const auto right = std::ranges::find_if(members, [](const detail::Member& member) {
    const std::string name = "." + detail::lower_case(member.name);
    return name.ends_with(".b") || name.ends_with("_b.mtx");
  });
  if (right == members.end())
    throw InputError(fmt::format("{} holds no right-hand side, so B must be given too", path.string()));
  MatrixFile b = matrix_of(right->read(), path.string() + ":" + right->name, options);
  members.erase(right);
  const bool alone = std::ranges::count(members, false, &detail::Member::minor) == 1;
  return {matrix_of(detail::chosen_member(members, given.empty() && !alone ? "A" : given, path.string()), file.string(),
                    options),
          std::move(b)};
}

template <Scalar S>
void write_matrix(const std::filesystem::path& file, const Matrix<S>& matrix) {
  const std::string extension = detail::lower_case(file.extension().string());
  if (extension == ".npy") return detail::write_file(file, detail::format_npy(matrix));
  detail::write_file(file,
                     extension == ".mtx" ? detail::format_matrix_market(matrix) : detail::format_text_matrix(matrix));
}

#define KACZ_INSTANTIATE(S)                             \
  template Rows<S> MatrixFile::dense<S>() const;        \
  template SparseRows<S> MatrixFile::sparse<S>() const; \
  template Vector<S> MatrixFile::vector<S>() const;     \
  template void write_matrix(const std::filesystem::path&, const Matrix<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
