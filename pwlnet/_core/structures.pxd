"""The shared structures of csrc/, whose headers document them."""
from libc.stdint cimport int32_t, int64_t, uint64_t

from pwlnet._core.public cimport (
    pwlnet_error, pwlnet_extension, pwlnet_network, pwlnet_options, pwlnet_progress,
)


cdef extern from "base/arena.h" nogil:
    ctypedef struct pwlnet_arena:
        int failed
        int64_t* countdown

    void* pwlnet_arena_take(pwlnet_arena* arena, size_t count, size_t item_size)
    void* pwlnet_arena_zeros(pwlnet_arena* arena, size_t count, size_t item_size)
    pwlnet_arena pwlnet_arena_like(const pwlnet_arena* arena)
    void pwlnet_arena_free(pwlnet_arena* arena)
    void pwlnet_arena_release(pwlnet_arena* arena, pwlnet_arena* scratch)
    void pwlnet_ask_for_huge_pages(char* block, size_t bytes)

cdef extern from "base/hints.h" nogil:
    void PREFETCH(const void* address)

cdef extern from "model/model.h" nogil:
    ctypedef struct pwlnet_curve:
        const double* slopes
        const double* ends
        double lower
        int32_t count

    ctypedef struct pwlnet_model:
        int32_t nodes, arcs
        int64_t intervals
        int32_t* tail
        int32_t* head
        pwlnet_curve* curve
        double* gain
        double* supply
        double constant

    double pwlnet_curve_cost(const pwlnet_curve* curve, double flow)

cdef extern from "ipm/units.h" nogil:
    const double PWLNET_LEAST_MAGNITUDE, PWLNET_MOST_WEIGHT, PWLNET_LEAST_REGULARISATION

    ctypedef struct pwlnet_units:
        double flow, slope, largest_supply, reach
        double* supply
        bint balanced

    bint pwlnet_has_run_away(const pwlnet_units* units, double dual_objective, double largest_flow)

cdef extern from "graph/tree.h" nogil:
    ctypedef struct pwlnet_tree:
        int32_t nodes, root
        int32_t* parent
        int32_t* thread
        int32_t* reverse_thread
        int32_t* sentinel
        int32_t* size

    void pwlnet_tree_init(pwlnet_tree* tree, pwlnet_arena* arena, int32_t nodes)
    void pwlnet_tree_thread(pwlnet_tree* tree, const int32_t* order)

cdef extern from "base/heap.h" nogil:
    ctypedef struct pwlnet_heap_entry:
        double key
        int32_t item

    ctypedef struct pwlnet_heap:
        pwlnet_heap_entry* entry
        int64_t size

    void pwlnet_heap_build(pwlnet_heap* heap)
    pwlnet_heap_entry pwlnet_heap_pop(pwlnet_heap* heap)

cdef extern from "base/scramble.h" nogil:
    int32_t pwlnet_scrambled(int32_t k, int32_t count)
    double pwlnet_uniform(uint64_t key)

cdef extern from "graph/union_find.h" nogil:
    bint pwlnet_unite(int32_t* link, int32_t a, int32_t b)

cdef extern from "graph/connectivity.h" nogil:
    bint pwlnet_is_well_connected(int32_t nodes, int32_t arcs, const int32_t* tail, const int32_t* head, int32_t* level)

cdef extern from "base/parallel.h" nogil:
    ctypedef void (*pwlnet_job)(void* context, int part) noexcept nogil
    void pwlnet_parallel_run(int threads, int parts, pwlnet_job job, void* context)
    enum:
        PWLNET_RANGES
    ctypedef void (*pwlnet_range_job)(void* context, int part, int32_t first, int32_t stop) noexcept nogil
    void pwlnet_parallel_ranges(int threads, int32_t count, pwlnet_range_job job, void* context)
    int pwlnet_parallel_threads(int wanted)

cdef extern from "base/monitor.h" nogil:
    enum:
        PWLNET_RUNNING
        PWLNET_OUT_OF_MEMORY

    ctypedef struct pwlnet_monitor:
        const pwlnet_options* options
        pwlnet_progress progress
        pwlnet_progress* history
        int32_t history_size, history_room, halt

    void pwlnet_monitor_start(pwlnet_monitor* monitor, const pwlnet_options* options)
    double pwlnet_monitor_seconds(const pwlnet_monitor* monitor)
    bint pwlnet_monitor_is_crowded(const pwlnet_monitor* monitor)
    int pwlnet_monitor_threads(const pwlnet_monitor* monitor, int32_t arcs)
    bint pwlnet_monitor_poll(pwlnet_monitor* monitor)
    bint pwlnet_monitor_iteration(pwlnet_monitor* monitor)

cdef extern from "model/validate.h" nogil:
    ctypedef struct pwlnet_fault:
        int32_t arc, node
        char* message

    pwlnet_error pwlnet_validate_network(
        const pwlnet_network* network, const pwlnet_extension* extension, pwlnet_fault* fault
    )
    pwlnet_error pwlnet_validate_options(
        const pwlnet_options* options, const pwlnet_network* network, pwlnet_fault* fault
    )
