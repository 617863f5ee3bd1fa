find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS binding/*.cpp)
pybind11_add_module(kacz_python MODULE NO_EXTRAS ${binding_sources})
target_include_directories(kacz_python PRIVATE . ../src)
target_link_libraries(kacz_python PRIVATE kacz Boost::headers fmt::fmt nlohmann_json::nlohmann_json Threads::Threads)
# The work is done in the library, so the time to build matters more here than that to run.
target_compile_options(kacz_python PRIVATE -O1)
kacz_configure(kacz_python)

# The build folder holds an importable package, whose modules are links to the sources.
set(package ${CMAKE_CURRENT_BINARY_DIR}/kacz)
set_target_properties(kacz_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN)
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/kacz kacz/*.py kacz/*.pyi kacz/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/kacz/${module} ${package}/${module} SYMBOLIC)
endforeach()

# For setup.py. A wheel holds no links, so the library goes in under the name by which it is loaded.
install(TARGETS kacz_python DESTINATION kacz COMPONENT wheel EXCLUDE_FROM_ALL)
install(FILES $<TARGET_FILE:kacz> RENAME $<TARGET_SONAME_FILE_NAME:kacz> DESTINATION kacz COMPONENT wheel EXCLUDE_FROM_ALL)

if(KACZ_TESTS)
  file(GLOB python_tests CONFIGURE_DEPENDS tests/test_*.py)
  foreach(file IN LISTS python_tests)
    cmake_path(GET file STEM name)
    add_test(NAME python.${name} COMMAND Python::Interpreter -B -m pytest -q -p no:cacheprovider ${file})
    set_tests_properties(python.${name} PROPERTIES
      ENVIRONMENT "PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR};KACZ_COMMAND=$<TARGET_FILE:kacz_command>")
  endforeach()
endif()
