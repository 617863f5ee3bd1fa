# Gives a target the project's language level, warnings and sanitizers.
function(kacz_configure target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  kacz_unite_by_folder(${target})
  # Eigen's own threads would make results depend on the thread count.
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  # GCC 12 reports uninitialised values inside its own intrinsics and std::variant.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized> $<$<BOOL:${KACZ_WERROR}>:-Werror>)
  # In a united build GCC takes every source for a header.
  if(CMAKE_UNITY_BUILD)
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
  if(KACZ_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${KACZ_SANITIZE} -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=${KACZ_SANITIZE})
  endif()
endfunction()

# Precompiles the headers that nearly every file needs, and any further ones given.
function(kacz_precompile target)
  target_precompile_headers(${target} PRIVATE <Eigen/Core> <Eigen/SparseCore> <algorithm> <filesystem> <functional>
    <map> <memory> <optional> <span> <string> <variant> <vector> <fmt/format.h> ${ARGN})
endfunction()

# With CMAKE_UNITY_BUILD, each folder of a target becomes one file. Eigen is then parsed and instantiated once a
# folder, which makes linting and one-off builds several times faster.
function(kacz_unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
