#include <kacz/core/types.hpp>

namespace kacz {

std::string_view version() { return KACZ_VERSION; }

}  // namespace kacz
