/* Compiling a function for more than one instruction set, and choosing among them at run time. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#if defined(__GNUC__)
  #define ALWAYS_INLINE inline __attribute__((always_inline))
  /* The entry need not exist. */
  #define PREFETCH(array, index) __builtin_prefetch((const void *)((uintptr_t)(array) + sizeof(*(array)) * (uintptr_t)(index)))
#else
  #define PREFETCH(array, index) (void)(index)
  #define ALWAYS_INLINE          inline
#endif

#if defined(__GNUC__) && defined(__x86_64__)
  #define TARGET_AVX2   __attribute__((target("avx2,fma")))
  #define TARGET_AVX512 __attribute__((target("avx2,fma,avx512f,avx512dq,avx512vl")))
  #define HasAVX2()     (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
  #define HasAVX512()                                                                                                                      \
    (HasAVX2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
#else
  #define TARGET_AVX2
  #define TARGET_AVX512
  #define HasAVX2()   false
  #define HasAVX512() false
#endif
