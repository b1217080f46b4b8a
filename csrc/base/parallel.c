#include "base/parallel.h"

#ifdef _OPENMP
#include <omp.h>
#endif

#if defined(_OPENMP) && !defined(_WIN32)
#include <pthread.h>
#include <sched.h>

static pthread_once_t watching = PTHREAD_ONCE_INIT;
static int forked;

static void note_fork(void)
{
    forked = 1;
}
static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, note_fork);
}

static int threads_survive(void)
{
    pthread_once(&watching, watch_forks);
    return !forked;
}
#elif defined(_OPENMP)
static int threads_survive(void)
{
    return 1;
}
#endif

#if defined(_OPENMP) && _OPENMP >= 200805
#define HAS_TASKS

static void run_share(int share, int shares, int parts, pwlnet_job job, void *context)
{
    for (int part = parts * share / shares; part < parts * (share + 1) / shares; part++)
        job(context, part);
}

/* This thread takes the first share, and then any that no other has taken. */
static void run_as_tasks(int shares, int parts, pwlnet_job job, void *context)
{
    for (int share = 1; share < shares; share++) {
#pragma omp task firstprivate(share)
        run_share(share, shares, parts, job, context);
    }
    run_share(0, shares, parts, job, context);
#pragma omp taskwait
}
#endif

void pwlnet_parallel_run(int threads, int parts, pwlnet_job job, void *context)
{
    int part;
#ifdef HAS_TASKS
    if (threads > 1 && parts > 1 && omp_in_parallel()) {
        run_as_tasks(threads < parts ? threads : parts, parts, job, context);
        return;
    }
#endif
#ifdef _OPENMP
    if (threads > 1 && parts > 1) {
#pragma omp parallel for schedule(static) num_threads(threads)
        for (part = 0; part < parts; part++)
            job(context, part);
        return;
    }
#endif
    (void)threads;
    for (part = 0; part < parts; part++)
        job(context, part);
}

int pwlnet_parallel_pair(int threads, pwlnet_job job, void *context)
{
    int is_paired = 0;
#ifdef _OPENMP
#pragma omp parallel num_threads(threads)
    if (omp_get_num_threads() > 1 && omp_get_thread_num() < 2) {
        job(context, omp_get_thread_num());
        if (omp_get_thread_num() == 0)
            is_paired = 1;
    }
#endif
    (void)threads;
    (void)job;
    (void)context;
    return is_paired;
}

void pwlnet_parallel_yield(void)
{
#if defined(_OPENMP) && !defined(_WIN32)
    sched_yield();
#endif
}

typedef struct {
    pwlnet_range_job job;
    void *context;
    int64_t count;
} ranges;

static void run_range(void *context, int part)
{
    const ranges *all = context;
    all->job(all->context, part, (int32_t)(all->count * part / PWLNET_RANGES),
             (int32_t)(all->count * (part + 1) / PWLNET_RANGES));
}

void pwlnet_parallel_ranges(int threads, int32_t count, pwlnet_range_job job, void *context)
{
    ranges all = {job, context, count};
    if (count < PWLNET_RANGED_ITEMS)
        job(context, 0, 0, count);
    else
        pwlnet_parallel_run(threads, PWLNET_RANGES, run_range, &all);
}

int pwlnet_parallel_threads(int wanted)
{
#ifdef _OPENMP
    int threads = wanted ? wanted : omp_get_max_threads();
    if (threads > omp_get_num_procs())
        threads = omp_get_num_procs();
    return threads > 1 && threads_survive() ? threads : 1;
#else
    (void)wanted;
    return 1;
#endif
}
