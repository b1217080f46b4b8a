"""What the steps of a solve share."""
from pwlnet._core.public cimport pwlnet_network, pwlnet_options, pwlnet_result
from pwlnet._core.stages cimport pwlnet_attempt, pwlnet_presolve, pwlnet_race, pwlnet_sifting, pwlnet_verdict
from pwlnet._core.structures cimport pwlnet_arena, pwlnet_monitor


cdef struct Plan:
    const pwlnet_network* network
    const double* gain  # [network arcs] or NULL; see presolve/grounding.h
    double constant  # added to the objectives that the monitor reports
    const double* warm_flow  # and ...
    const double* warm_potential  # ... on the network; or NULL
    const pwlnet_options* options
    pwlnet_monitor* monitor
    pwlnet_arena* arena
    pwlnet_result* result
    pwlnet_presolve presolve
    pwlnet_verdict verdict
    pwlnet_sifting sifting
    pwlnet_attempt cold  # the simplex from nothing, unless there is a sifting
    pwlnet_attempt warm  # from the caller's start, or the optimum with milder penalties
    pwlnet_race* race
    double folding_tried  # the largest share of the arcs that folding has been allowed to leave
    double* flow  # [model arcs] and ...
    double* potential  # [nodes] ... the latest interior point, or what was unfolded
