# A project of its own that uses Kacz: an installed one, or with -DKACZ_GIT_URL=... one that it fetches and builds.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(KACZ_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(kacz GIT_REPOSITORY ${KACZ_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(kacz)
else()
  find_package(kacz 1.0 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE kacz::kacz)

add_custom_target(check ALL COMMAND consumer COMMAND kacz::command run kadec)
