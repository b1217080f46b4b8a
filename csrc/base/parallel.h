/* The one door to OpenMP. Work is cut into parts that depend on the problem alone, and sums are
 * added up part by part, so that no answer depends on the number of threads. */
#ifndef PWLNET_PARALLEL_H
#define PWLNET_PARALLEL_H

#include <stdint.h>

typedef void (*pwlnet_job)(void *context, int part);

/* Calls job(context, part) for every part below `parts`; with one thread, without OpenMP. */
void pwlnet_parallel_run(int threads, int parts, pwlnet_job job, void *context);

/* Calls job(context, 0) on this thread and job(context, 1) on another. If there is no other, it returns 0 and
 * calls neither. Threads that are idle meanwhile help with the runs that either starts. */
int pwlnet_parallel_pair(int threads, pwlnet_job job, void *context);
/* For a loop that waits for the other of a pair. */
void pwlnet_parallel_yield(void);

/* Like a run, for the items below `count`, cut into PWLNET_RANGES runs; a small count is one run on one thread. */
enum { PWLNET_RANGES = 16, PWLNET_RANGED_ITEMS = 30000 };
typedef void (*pwlnet_range_job)(void *context, int part, int32_t first, int32_t stop);
void pwlnet_parallel_ranges(int threads, int32_t count, pwlnet_range_job job, void *context);

/* The threads to use when `wanted` are asked for (0: all). It is 1 in a process forked after an
 * earlier answer above 1, where GNU OpenMP would wait for threads that no longer exist. */
int pwlnet_parallel_threads(int wanted);

#endif
