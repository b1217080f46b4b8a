"""The functions of pwlnet.h, in a capsule: the driver, behind the checks that C callers need."""
from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int32_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, strcpy

from pwlnet._core cimport driver
from pwlnet._core.public cimport (
    PWLNET_ERROR_MEMORY, PWLNET_ERROR_NETWORK, PWLNET_ERROR_OPTIONS, PWLNET_OK, PWLNET_OPTIMAL, pwlnet_error,
    pwlnet_extension, pwlnet_network, pwlnet_options, pwlnet_result, pwlnet_solver,
)
from pwlnet._core.structures cimport pwlnet_fault, pwlnet_validate_network
from pwlnet.capi cimport PWLNET_API_VERSION, pwlnet_api


cdef extern from *:
    # The size of pwlnet_options in version 1 of the header.
    const size_t FIRST_OPTIONS_SIZE "(offsetof(pwlnet_options, callback_data) + sizeof(void *))"

cdef struct Handle:
    pwlnet_solver* solver
    const pwlnet_result* result  # NULL unless the last call succeeded
    int32_t nodes, arcs          # of the network that `result` belongs to
    pwlnet_fault fault


cdef void fill_options(pwlnet_options* options, size_t size) noexcept nogil:
    cdef pwlnet_options defaults
    driver.default_options(&defaults)
    defaults.size = min(size, sizeof(pwlnet_options))
    memcpy(options, &defaults, defaults.size)


cdef pwlnet_solver* create() noexcept nogil:
    cdef Handle* self = <Handle*>calloc(1, sizeof(Handle))
    if self:
        self.solver = driver.create_solver()
        if self.solver:
            return <pwlnet_solver*>self
    free(self)
    return NULL


cdef void destroy(pwlnet_solver* solver) noexcept nogil:
    if solver:
        driver.destroy_solver((<Handle*>solver).solver)
        free(solver)


cdef pwlnet_error run(
    Handle* self, const pwlnet_network* network, const pwlnet_extension* extension, const pwlnet_options* given,
    bint warm,
) noexcept nogil:
    if not self:
        return PWLNET_ERROR_MEMORY
    cdef const pwlnet_result* last = self.result
    self.result = NULL
    if not network:
        strcpy(self.fault.message, "the network is NULL")
        return PWLNET_ERROR_NETWORK
    cdef pwlnet_extension nothing = pwlnet_extension(sizeof(pwlnet_extension), NULL, NULL)
    extension = extension if extension else &nothing
    if extension.size != sizeof(pwlnet_extension):
        strcpy(self.fault.message, "extension.size is wrong: set it to sizeof(pwlnet_extension)")
        return PWLNET_ERROR_NETWORK
    if pwlnet_validate_network(network, extension, &self.fault) != PWLNET_OK:
        return PWLNET_ERROR_NETWORK

    cdef pwlnet_options options
    driver.default_options(&options)
    if given:
        if not FIRST_OPTIONS_SIZE <= given.size <= sizeof(pwlnet_options):
            strcpy(self.fault.message, "options.size is wrong: start from pwlnet_default_options")
            return PWLNET_ERROR_OPTIONS
        memcpy(&options, given, given.size)  # fields that an older caller lacks keep their defaults
    if (
        warm and last and last.status == PWLNET_OPTIMAL
        and self.nodes == network.nodes and self.arcs == network.arcs
        and not options.warm_flow and not options.warm_potential
    ):
        options.warm_flow = last.flow
        options.warm_potential = last.potential

    cdef pwlnet_error error = driver.solve(self.solver, network, extension, &options)
    if error == PWLNET_OK:
        self.result = driver.result_of(self.solver)
        self.nodes = network.nodes
        self.arcs = network.arcs
        self.fault.message[0] = 0
    else:
        strcpy(self.fault.message, driver.message_of(self.solver))
    return error


cdef pwlnet_error solve(
    pwlnet_solver* solver, const pwlnet_network* network, const pwlnet_options* options
) noexcept nogil:
    return run(<Handle*>solver, network, NULL, options, warm=False)


cdef pwlnet_error resolve(
    pwlnet_solver* solver, const pwlnet_network* network, const pwlnet_options* options
) noexcept nogil:
    return run(<Handle*>solver, network, NULL, options, warm=True)


cdef pwlnet_error solve_extended(
    pwlnet_solver* solver, const pwlnet_network* network, const pwlnet_extension* extension,
    const pwlnet_options* options,
) noexcept nogil:
    return run(<Handle*>solver, network, extension, options, warm=False)


cdef pwlnet_error resolve_extended(
    pwlnet_solver* solver, const pwlnet_network* network, const pwlnet_extension* extension,
    const pwlnet_options* options,
) noexcept nogil:
    return run(<Handle*>solver, network, extension, options, warm=True)


cdef const pwlnet_result* result(const pwlnet_solver* solver) noexcept nogil:
    return (<Handle*>solver).result if solver else NULL


cdef const char* message(const pwlnet_solver* solver) noexcept nogil:
    if not solver:
        return "out of memory: there is no solver"
    return (<Handle*>solver).fault.message


cdef pwlnet_api table = pwlnet_api(
    PWLNET_API_VERSION, fill_options, create, destroy, solve, resolve, result, message, solve_extended,
    resolve_extended,
)
API = PyCapsule_New(&table, "pwlnet._core.table.API", NULL)
