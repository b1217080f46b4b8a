/* Every x86-64 processor has SSE2, so it needs no choice at run time. */
#ifndef PWLNET_SSE2_H
#define PWLNET_SSE2_H

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define HAS_SSE2
#endif

#endif
