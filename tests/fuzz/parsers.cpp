#include "parse_anything.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  kacz::test::parse_anything({reinterpret_cast<const char*>(data), size});
  return 0;
}
