# These build inside the project, or on their own against an installed Kacz:
#   cmake -S examples -B build-examples && cmake --build build-examples
cmake_minimum_required(VERSION 3.22)
project(kacz_examples LANGUAGES CXX)
if(NOT TARGET kacz::kacz)
  find_package(kacz 1.0 REQUIRED)
endif()

foreach(example own_pair own_model operators)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE kacz::kacz)
  if(KACZ_TESTS)
    kacz_configure(${example})
    add_test(NAME examples.${example} COMMAND ${example})
  endif()
endforeach()
