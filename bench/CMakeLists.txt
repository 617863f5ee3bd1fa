find_package(benchmark REQUIRED)

# The baselines get every advantage of this processor; the library is the portable one that users get.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(kacz_bench ${sources})
add_dependencies(kacz_bench kacz_command)
target_include_directories(kacz_bench PRIVATE ../src)
target_link_libraries(kacz_bench PRIVATE kacz benchmark::benchmark fmt::fmt nlohmann_json::nlohmann_json)
target_compile_options(kacz_bench PRIVATE -O3 -march=native)
target_compile_definitions(kacz_bench PRIVATE KACZ_COMMAND="$<TARGET_FILE:kacz_command>"
                                              KACZ_BENCH_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
kacz_configure(kacz_bench)
# GCC 12 warns inside its own AVX-512 intrinsics.
target_compile_options(kacz_bench PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized>)
