# The library is shared, and Eigen is the only dependency in its headers.
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 NO_MODULE)
include(${CMAKE_CURRENT_LIST_DIR}/kacz-targets.cmake)
