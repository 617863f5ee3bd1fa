# Everything comes from the system's packages; scripts/packages names them for Debian.
# Eigen's own version check refuses every other major version, and 5 follows 3.4.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Kacz needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)
find_package(pegtl 3.2 REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
find_package(LAPACK REQUIRED)
find_path(CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(ARCHIVE REQUIRED IMPORTED_TARGET libarchive)
find_package(ZLIB REQUIRED)
find_path(MATIO_INCLUDE_DIR matio.h REQUIRED)
find_library(MATIO_LIBRARY matio REQUIRED)
# It is loaded when a .mat is read, by the name that a linker would record.
file(REAL_PATH ${MATIO_LIBRARY} matio_file)
string(REGEX MATCH "libmatio[.]so([.][0-9]+)?" matio_name ${matio_file})
# From FLINT 3 on, Arb is a part of it.
find_library(FLINT_LIBRARY flint REQUIRED)
find_library(ARB_LIBRARY NAMES flint-arb arb flint REQUIRED)
if(KACZ_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()

set(kacz_private_libraries
  Boost::headers fmt::fmt nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus OpenMP::OpenMP_CXX LAPACK::LAPACK
  PkgConfig::FFTW PkgConfig::HIGHWAY PkgConfig::ARCHIVE ZLIB::ZLIB taocpp::pegtl
  ${ARB_LIBRARY} ${FLINT_LIBRARY} ${CMAKE_DL_LIBS})

# Both sides of the library's boundary must align and free vectors alike, whatever -march each is built with. The second
# definition must match the first, or Eigen's stableNorm fails its own alignment assertion.
set(kacz_eigen_definitions EIGEN_MAX_ALIGN_BYTES=64 EIGEN_MAX_STATIC_ALIGN_BYTES=64)
