# Every test_*.c is a program and every test_*.py a unittest module. Comments at the head of a C test say how it runs:
#   /* ranks: 1 2 4 */         the numbers of ranks, 1 by default
#   /* options: -name value */ PETSc options
# The other C files, outside the directories that compile their own, are linked into every C test. The tests in
# soils/ are an outside program instead: they link the shared library, and only the files of their own directory.
# The target "tests" builds the programs and the tutorials; ctest builds it first.

# The system's interpreter comes first, since it sees the system's petsc4py.
find_program(SPECFAS_PYTHON python3 HINTS /usr/bin DOC "The Python that runs the tests")
set(SPECFAS_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "The Egg, SPE10 and mesh files; tests that need them skip without")
set(SPECFAS_TEST_TIMEOUT 300 CACHE STRING "Seconds after which a test fails")

list(JOIN SANITIZER_FLAGS " " sanitizer_flags)
list(JOIN PETSC_MPIEXEC " " mpiexec)
# PETSc's examples include the headers of its optional packages, which its file for pkg-config may leave out.
read_petsc_variable(PETSC_CC_INCLUDES petsc_packages)
list(JOIN petsc_packages " " petsc_packages)
set(make_variables)
foreach(name PETSC_DIR PETSC_ARCH SLEPC_DIR)
  if(${name})
    string(APPEND make_variables " '${name}=${${name}}'")
  endif()
endforeach()
string(REGEX MATCH "/petscdir/petsc64" debian_64 ${PETSC_PREFIX})
set(test_environment
  "SPECFAS_BUILD=${PROJECT_BINARY_DIR}"
  "SPECFAS_DATA=${SPECFAS_DATA}"
  "SPECFAS_PETSC_PREFIX=${PETSC_PREFIX}"
  "SPECFAS_HOST_CC=${CMAKE_C_COMPILER}"
  "SPECFAS_HOST_FLAGS=${sanitizer_flags} ${PETSC_COMPILE_FLAGS} ${petsc_packages} ${PETSC_LINK_FLAGS}"
  "SPECFAS_SANITIZER_FLAGS=${sanitizer_flags}"
  "SPECFAS_MAKE_VARIABLES=${make_variables}"
  "SPECFAS_DEBIAN_64=${debian_64}"
  "SPECFAS_CMAKE=${CMAKE_COMMAND}"
  "SPECFAS_TEST_TIMEOUT=${SPECFAS_TEST_TIMEOUT}"
  "MPIEXEC=${mpiexec}")
set(runner ${SPECFAS_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/runner.py)

add_custom_target(tests)
add_custom_target(tutorials)
add_dependencies(tutorials specfas)
add_dependencies(tests specfas-solve tutorials)
add_test(NAME build COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target tests)
set_tests_properties(build PROPERTIES FIXTURES_SETUP programs)

# Sets words to those of the comment "/* key: ... */" in source.
function(read_setting source key words)
  file(STRINGS ${source} line REGEX "^/\\* ${key}: .* \\*/$" LIMIT_COUNT 1)
  string(REGEX REPLACE "^/\\* ${key}: (.*) \\*/$" "\\1" line "${line}")
  separate_arguments(line UNIX_COMMAND "${line}")
  set(${words} ${line} PARENT_SCOPE)
endfunction()

function(add_c_test source)
  get_filename_component(program ${source} NAME_WE)
  add_executable(${program} EXCLUDE_FROM_ALL ${source})
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  get_filename_component(directory ${source} DIRECTORY)
  if(TARGET ${directory}_support)
    target_link_libraries(${program} PRIVATE ${directory}_support)
  else()
    target_link_libraries(${program} PRIVATE specfas_objects test_support)
  endif()
  add_dependencies(tests ${program})

  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  read_setting(${source} ranks rank_counts)
  read_setting(${source} options options)
  if(NOT rank_counts)
    set(rank_counts 1)
  endif()
  foreach(ranks IN LISTS rank_counts)
    add_test(NAME ${program}.np${ranks} COMMAND ${runner} program ${ranks} $<TARGET_FILE:${program}> ${options})
    set_tests_properties(${program}.np${ranks} PROPERTIES
      ENVIRONMENT "${test_environment}" FIXTURES_REQUIRED programs PROCESSORS ${ranks})
  endforeach()
endfunction()

file(GLOB_RECURSE support_sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
set(test_sources ${support_sources})
list(FILTER test_sources INCLUDE REGEX "(^|/)test_[^/]*$")
list(FILTER support_sources EXCLUDE REGEX "(^|/)test_[^/]*$")
foreach(directory soils)
  set(own_sources ${support_sources})
  list(FILTER own_sources INCLUDE REGEX "^${directory}/")
  add_library(${directory}_support OBJECT EXCLUDE_FROM_ALL ${own_sources})
  target_include_directories(${directory}_support PUBLIC . ${PROJECT_SOURCE_DIR}/src/snes/impls/specfas)
  target_link_libraries(${directory}_support PUBLIC specfas)
endforeach()
list(FILTER support_sources EXCLUDE REGEX "^(driver|dropin|fuzz|package|soils)/")

add_library(test_support OBJECT EXCLUDE_FROM_ALL ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PRIVATE specfas_objects)
foreach(source IN LISTS test_sources)
  add_c_test(${source})
endforeach()

# A tutorial that includes no header of ours is built as a stranger's program is: without the library.
file(GLOB tutorials CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tutorials/*.c)
foreach(source IN LISTS tutorials)
  get_filename_component(program ${source} NAME_WE)
  add_executable(${program} EXCLUDE_FROM_ALL ${source})
  file(STRINGS ${source} uses_specfas REGEX "^#include <specfas")
  if(uses_specfas)
    target_link_libraries(${program} PRIVATE specfas)
  else()
    target_link_libraries(${program} PRIVATE specfas_petsc)
  endif()
  add_dependencies(tutorials ${program})
endforeach()

configure_file(${PROJECT_SOURCE_DIR}/cmake/PythonTests.cmake.in PythonTests.cmake @ONLY)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/PythonTests.cmake)
