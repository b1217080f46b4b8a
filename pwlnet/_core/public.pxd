"""The types of pwlnet.h, which documents them."""
from libc.stdint cimport int8_t, int32_t, int64_t, uint64_t


cdef extern from "pwlnet.h" nogil:
    enum:
        PWLNET_MAX_NODES
        PWLNET_MAX_ARCS
        PWLNET_MAX_INTERVALS
        PWLNET_MESSAGE_SIZE

    ctypedef enum pwlnet_error:
        PWLNET_OK
        PWLNET_ERROR_NETWORK
        PWLNET_ERROR_OPTIONS
        PWLNET_ERROR_MEMORY

    ctypedef enum pwlnet_status:
        PWLNET_OPTIMAL
        PWLNET_INFEASIBLE
        PWLNET_UNBOUNDED
        PWLNET_ITERATION_LIMIT
        PWLNET_TIME_LIMIT
        PWLNET_STOPPED
        PWLNET_STALLED
        PWLNET_PRIMAL_LIMIT
        PWLNET_DUAL_LIMIT

    ctypedef enum pwlnet_method:
        PWLNET_AUTO
        PWLNET_IPM
        PWLNET_SIMPLEX
        PWLNET_PAPER

    ctypedef enum pwlnet_preconditioner:
        PWLNET_ADAPTIVE
        PWLNET_DIAGONAL
        PWLNET_TREE
        PWLNET_TREE_DIAGONAL
        PWLNET_CHOLESKY

    ctypedef enum pwlnet_event:
        PWLNET_ITERATION
        PWLNET_HEARTBEAT

    ctypedef struct pwlnet_network:
        int32_t nodes, arcs
        const int32_t* tail
        const int32_t* head
        const double* supply
        const int64_t* offsets
        const double* slopes
        const double* ends
        const double* lower
        double flow_epsilon, slope_epsilon

    ctypedef struct pwlnet_extension:
        size_t size
        const double* gain
        const double* supply_max

    ctypedef struct pwlnet_progress:
        int32_t event, preconditioner
        int64_t iterations, cg_steps, pivots
        double seconds, primal_objective, dual_objective
        double gap, primal_infeasibility, dual_infeasibility, primal_step, dual_step

    ctypedef int (*pwlnet_callback)(const pwlnet_progress* progress, void* data) noexcept nogil

    ctypedef struct pwlnet_options:
        size_t size
        int32_t method, preconditioner, crossover, threads, portable
        uint64_t seed
        double tol
        int64_t max_iterations
        double time_limit, primal_limit, dual_limit
        const double* warm_flow
        const double* warm_potential
        pwlnet_callback callback
        void* callback_data

    ctypedef struct pwlnet_result:
        int32_t status, method, recovered
        int64_t iterations, cg_steps, pivots
        double seconds, objective
        const double* flow
        const double* potential
        const int32_t* cut
        int32_t cut_size, cut_side
        double shortfall
        const int32_t* cycle
        const int8_t* cycle_direction
        int32_t cycle_size, history_size
        const pwlnet_progress* history
        const double* cut_weight
        const double* direction

    ctypedef struct pwlnet_solver:
        pass
