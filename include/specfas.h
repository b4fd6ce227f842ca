/* specfas: nonlinear multigrid with local spectral coarse spaces, for s(x, p) - div(K0(x) kappa(x, p) grad p) = f. */
#pragma once

#include <specfas/law.h>
#include <specfas/pc.h>
#include <specfas/problem.h>
#include <specfas/solver.h>
