cmake_minimum_required(VERSION 3.21)

file(STRINGS include/specfas/package.h version REGEX "^#define SPECFAS_VERSION_")
string(REGEX MATCHALL "[0-9]+" version "${version}")
list(JOIN version . version)
project(specfas VERSION ${version} LANGUAGES C DESCRIPTION "Nonlinear multigrid with local spectral coarse spaces, as a PETSc plugin")

option(SPECFAS_WERROR "Treat compiler warnings as errors" OFF)
option(SPECFAS_SANITIZE "Build with the address and undefined-behavior sanitizers" OFF)
option(SPECFAS_FUZZ "Build the libFuzzer target of the file readers, with the sanitizers (needs Clang)" OFF)
option(SPECFAS_TESTS "Define the tests and tutorials, which ctest builds" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# The tests link these objects, to reach what the library hides.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/snes/*.c)
add_library(specfas_objects OBJECT ${library_sources})
set_target_properties(specfas_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(specfas_objects PUBLIC include src/snes/impls/specfas)
target_link_libraries(specfas_objects PUBLIC specfas_petsc specfas_kernels)

# Until 1.0, each minor release may change the binary interface.
add_library(specfas SHARED)
add_library(specfas::specfas ALIAS specfas)
# The name that programs ask the loader for stays that of the first release, with which every later one is compatible.
set_target_properties(specfas PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0.1)
target_include_directories(specfas PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(specfas PUBLIC specfas_petsc PRIVATE $<BUILD_INTERFACE:specfas_objects>)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(specfas PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/src/snes/impls/specfas/exports.map)
endif()

# Of the library's own headers, the driver includes only compat.h.
file(GLOB_RECURSE driver_sources CONFIGURE_DEPENDS src/driver/*.c)
add_executable(specfas-solve ${driver_sources})
target_include_directories(specfas-solve PRIVATE src/driver src/snes/impls/specfas)
target_link_libraries(specfas-solve PRIVATE specfas)

if(SPECFAS_FUZZ)
  file(GLOB reader_sources CONFIGURE_DEPENDS src/driver/read/*.c)
  add_executable(fuzz_readers tests/fuzz/fuzz_readers.c ${reader_sources})
  target_include_directories(fuzz_readers PRIVATE src/driver)
  target_compile_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
  target_link_libraries(fuzz_readers PRIVATE -fsanitize=fuzzer m)
endif()

include(cmake/Install.cmake)

if(SPECFAS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
