cmake_minimum_required(VERSION 3.22)
project(kacz VERSION 1.1.0 DESCRIPTION "The dual Kaczmarz algorithm in function spaces" LANGUAGES CXX)

option(KACZ_TESTS "Build the tests and examples" OFF)
option(KACZ_BENCHMARKS "Build the benchmarks" OFF)
option(KACZ_FUZZERS "Build the fuzzers (Clang only)" OFF)
option(KACZ_MPI "Run studies over MPI, where it is found" ON)
option(KACZ_PYTHON "Build the Python package" OFF)
option(KACZ_WERROR "Treat warnings as errors" OFF)
set(KACZ_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Flags.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/[^/]*$")
file(GLOB model_sources CONFIGURE_DEPENDS models/*.cpp)
file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.cpp)

# Models see include/ alone, as a user's model would.
add_library(kacz_models OBJECT ${model_sources})
target_include_directories(kacz_models PRIVATE include)
target_link_libraries(kacz_models PRIVATE Eigen3::Eigen Boost::headers fmt::fmt)
target_compile_definitions(kacz_models PRIVATE ${kacz_eigen_definitions})
set_target_properties(kacz_models PROPERTIES POSITION_INDEPENDENT_CODE ON)
kacz_configure(kacz_models)
kacz_precompile(kacz_models)

# Shared and bound to its own symbols: a program built with another -march instantiates the same Eigen templates
# differently, and the linker must not mix the two.
add_library(kacz SHARED ${library_sources} $<TARGET_OBJECTS:kacz_models>)
add_library(kacz::kacz ALIAS kacz)
target_include_directories(kacz
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE src ${MATIO_INCLUDE_DIR} ${CBLAS_INCLUDE_DIR})
target_compile_features(kacz PUBLIC cxx_std_20)
target_compile_definitions(kacz PUBLIC ${kacz_eigen_definitions} PRIVATE KACZ_VERSION="${PROJECT_VERSION}"
  KACZ_MATIO="${matio_name}")
target_link_libraries(kacz PUBLIC Eigen3::Eigen PRIVATE ${kacz_private_libraries})
target_link_options(kacz PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
# A minor release keeps programs working, but they must be built again, since structures gain members.
set_target_properties(kacz PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
kacz_configure(kacz)
kacz_precompile(kacz)
# Highway's and FLINT's macros must stay in their own files.
file(GLOB lone_sources CONFIGURE_DEPENDS src/kernels/*_simd.cpp src/*/*_flint.cpp)
set_source_files_properties(${lone_sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(kacz_command ${command_sources})
add_executable(kacz::command ALIAS kacz_command)
set_target_properties(kacz_command PROPERTIES OUTPUT_NAME kacz EXPORT_NAME command)
target_include_directories(kacz_command PRIVATE src)
target_link_libraries(kacz_command PRIVATE kacz CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
if(MPI_CXX_FOUND)
  target_link_libraries(kacz_command PRIVATE MPI::MPI_CXX)
  target_compile_definitions(kacz_command PRIVATE KACZ_HAS_MPI)
endif()
kacz_configure(kacz_command)
kacz_precompile(kacz_command)

include(cmake/Install.cmake)

if(KACZ_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
if(KACZ_PYTHON)
  add_subdirectory(python)
endif()
if(KACZ_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(KACZ_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
