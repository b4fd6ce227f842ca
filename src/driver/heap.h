/* The program's heap. */
#pragma once

/* Where the system allows, has all memory come from one region of huge pages, and be used again once it is freed. The first touch of a
   small page costs as much as fifty passes over it on some virtual machines. This holds for every solver, hypre's included. */
void PrepareHeap(void);
