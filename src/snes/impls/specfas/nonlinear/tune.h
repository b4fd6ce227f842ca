#pragma once
#include <stdlib.h>
#define T(name, value)                                                                                                                     \
  ({                                                                                                                                       \
    static int    k_;                                                                                                                      \
    static double v_;                                                                                                                      \
    if (!k_) {                                                                                                                             \
      k_ = 1;                                                                                                                              \
      v_ = getenv(#name) ? atof(getenv(#name)) : (value);                                                                                  \
    }                                                                                                                                      \
    v_;                                                                                                                                    \
  })
