# The toolchain of the checks that use Clang.
set(CMAKE_CXX_COMPILER clang++-19)

# scripts/packages unpacks its OpenMP here where another version is installed.
get_filename_component(kacz_openmp "${CMAKE_CURRENT_LIST_DIR}/../build-openmp/usr/lib/llvm-19/lib" ABSOLUTE)
if(EXISTS "${kacz_openmp}")
  set(CMAKE_CXX_STANDARD_INCLUDE_DIRECTORIES "${kacz_openmp}/clang/19/include")
  foreach(kind EXE SHARED MODULE)
    set(CMAKE_${kind}_LINKER_FLAGS_INIT "\"-L${kacz_openmp}\" \"-Wl,-rpath,${kacz_openmp}\"")
  endforeach()
endif()
