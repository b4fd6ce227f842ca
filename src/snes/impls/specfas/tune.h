#pragma once
#include <stdlib.h>
#define TUNE(name, value)                                                                                                                  \
  ({                                                                                                                                       \
    static double v_ = -12345;                                                                                                             \
    if (v_ == -12345) v_ = getenv(#name) ? atof(getenv(#name)) : (value);                                                                  \
    v_;                                                                                                                                    \
  })
