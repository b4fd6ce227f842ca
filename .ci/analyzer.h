/* Read by clang-tidy before each file. PetscError() never returns success, which the analyzer cannot see; untold, it follows every
   failed call on as if it had worked, and finds its results unset. */
#define _GNU_SOURCE /* a file that asks for it does so too late, after this one */
#if __has_include(<petscsys.h>)
  #include <petscsys.h>

/* NOLINTNEXTLINE(readability-redundant-declaration) */
__typeof__(PetscError) PetscError __attribute__((analyzer_noreturn));
#endif
