#pragma once

#include "report/phrases.hpp"

namespace kacz::detail {

/// The margins of a pair of matrices, or the word that they were left out. The document's first figure is the spectrum.
void add_margins(Document& document, const std::optional<Margins>& margins);

/// What sweeps over a finite list of functions do, where that was found.
void add_repeated_list(Document& document, const std::optional<RepeatedList>& list);

/// The operator norms of a function model, whose sections the document may already list.
void add_norms(Document& document, const OperatorNorms& norms);

}  // namespace kacz::detail
