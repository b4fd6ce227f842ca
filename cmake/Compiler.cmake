# The compiler's flags. None ties the binaries to one processor or changes a floating-point result.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()
set(CMAKE_C_STANDARD 99)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  # Without errno to set, sqrt() is one instruction and its loops vectorize.
  add_compile_options(-Wall -Wextra -fno-math-errno)
endif()
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  # With it, GCC 12.2 at -O3 loses a field when a loop assigns a compound literal.
  add_compile_options(-fno-tree-loop-distribution)
endif()
if(SPECFAS_WERROR)
  add_compile_options(-Werror)
endif()

if(SPECFAS_SANITIZE OR SPECFAS_FUZZ)
  set(SANITIZER_FLAGS -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options(${SANITIZER_FLAGS} -O1 -g -fno-omit-frame-pointer)
  add_link_options(${SANITIZER_FLAGS})
endif()
if(SPECFAS_FUZZ AND NOT CMAKE_C_COMPILER_ID MATCHES "Clang")
  message(FATAL_ERROR "SPECFAS_FUZZ needs Clang, not ${CMAKE_C_COMPILER_ID}. Use a new build directory and -DCMAKE_C_COMPILER=clang.")
endif()
