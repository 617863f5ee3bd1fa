find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

# One program a folder: test_solvers, test_io, ...
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM test_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)

add_library(test_support OBJECT support/main.cpp)
target_include_directories(test_support PUBLIC . ../src)
target_link_libraries(test_support PUBLIC kacz GTest::gmock rapidcheck ${kacz_private_libraries})
target_compile_definitions(test_support PUBLIC
  KACZ_SOURCE_DIR="${PROJECT_SOURCE_DIR}" KACZ_COMMAND="${PROJECT_BINARY_DIR}/kacz")
if(MPI_CXX_FOUND)
  target_compile_definitions(test_support PUBLIC KACZ_MPIRUN="${MPIEXEC_EXECUTABLE}")
endif()
if(KACZ_SANITIZE)
  target_compile_definitions(test_support PUBLIC KACZ_SANITIZED)
endif()
# The time goes into compiling tests, not running them.
target_compile_options(test_support PUBLIC -O0)
kacz_configure(test_support)
kacz_precompile(test_support <gmock/gmock.h> <rapidcheck.h> <kacz/kacz.hpp>)

include(GoogleTest)
foreach(folder IN LISTS folders)
  set(sources ${test_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_support)
  add_dependencies(test_${folder} kacz_command)
  kacz_configure(test_${folder})
  target_precompile_headers(test_${folder} REUSE_FROM test_support)
  gtest_discover_tests(test_${folder} TEST_PREFIX ${folder}. DISCOVERY_MODE PRE_TEST)
endforeach()

include(docs/Snippets.cmake)
