"""Matrix-free preconditioned conjugate gradients."""
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from pwlnet._core.public cimport PWLNET_CHOLESKY, PWLNET_TREE
from pwlnet._core.structures cimport PWLNET_RUNNING, pwlnet_arena, pwlnet_monitor_poll, pwlnet_parallel_run
from pwlnet._core.views cimport doubles, indices, take_doubles
from pwlnet._linalg cimport preconditioner
from pwlnet._linalg.graph cimport Graph
from pwlnet._linalg.preconditioner cimport Settings
from pwlnet._linalg.tree cimport route, span

cdef enum:
    MOST_STEPS = 2000
    THREADED_ARCS = 10000  # fewer are not worth waking a thread for
cdef double LEAK = 1e-19  # of each node's weight
cdef double STAGNATION = 1e-26  # of the first squared preconditioned norm: what is left is rounding


cdef void init_system(System* self, Graph graph, Settings settings, pwlnet_arena* arena) noexcept nogil:
    self.graph = graph
    self.graph.leak, self.residual = take_doubles(arena, graph.nodes), take_doubles(arena, graph.nodes)
    self.correction, self.search = take_doubles(arena, graph.nodes), take_doubles(arena, graph.nodes)
    self.product = take_doubles(arena, 2 * <size_t>graph.nodes)
    preconditioner.init(&self.preconditioner, &self.graph, settings, arena)


cdef void sum_weights(System* self) noexcept nogil:
    cdef Graph* graph = &self.graph
    cdef int32_t[::1] tail = indices(graph.tail, graph.arcs), head = indices(graph.head, graph.arcs)
    cdef double[::1] diagonal = doubles(self.preconditioner.diagonal, graph.nodes)
    cdef double[::1] weight = doubles(graph.weight, graph.arcs)
    cdef Py_ssize_t j, v
    memset(self.preconditioner.diagonal, 0, graph.nodes * sizeof(double))
    for j in range(graph.arcs):
        diagonal[tail[j]] += weight[j]
        diagonal[head[j]] += weight[j]
    for v in range(graph.nodes):
        graph.leak[v] = LEAK * diagonal[v] + self.least_leak


cdef void prepare(void* context, int task) noexcept nogil:
    cdef System* self = <System*>context
    if task == 0:
        preconditioner.choose_forest(&self.preconditioner, &self.graph)
    else:
        sum_weights(self)


cdef inline int threads_for(const System* self) noexcept nogil:
    return self.preconditioner.settings.threads if self.graph.arcs >= THREADED_ARCS else 1


cdef void update_system(System* self) noexcept nogil:
    pwlnet_parallel_run(threads_for(self), 2, prepare, self)
    preconditioner.factor(&self.preconditioner, &self.graph)


cdef void multiply_half(void* context, int half) noexcept nogil:
    """One term an arc: its tension times its weight, added at the head and taken from the tail."""
    cdef System* self = <System*>context
    cdef Py_ssize_t j, nodes = self.graph.nodes, arcs = self.graph.arcs
    cdef int32_t[::1] tail = indices(self.graph.tail, arcs), head = indices(self.graph.head, arcs)
    cdef double[::1] weight = doubles(self.graph.weight, arcs), search = doubles(self.search, nodes)
    cdef double[::1] product = doubles(self.product + half * nodes, nodes)
    cdef double flow
    memset(self.product + half * nodes, 0, nodes * sizeof(double))
    for j in range(arcs * half // 2, arcs * (half + 1) // 2):
        flow = weight[j] * (search[head[j]] - search[tail[j]])
        product[head[j]] += flow
        product[tail[j]] -= flow


cdef void multiply(System* self) noexcept nogil:
    cdef Py_ssize_t v, nodes = self.graph.nodes
    cdef double[::1] product = doubles(self.product, 2 * nodes), search = doubles(self.search, nodes)
    cdef double[::1] leak = doubles(self.graph.leak, nodes)
    pwlnet_parallel_run(threads_for(self), 2, multiply_half, self)
    for v in range(nodes):
        product[v] += product[nodes + v] + leak[v] * search[v]


cdef double dot(const double[::1] a, const double[::1] b) noexcept nogil:
    cdef double[8] sums  # independent, so that they vectorise
    cdef Py_ssize_t k, lane, whole = a.shape[0] // 8
    memset(sums, 0, sizeof(sums))
    for k in range(whole):
        for lane in range(8):
            sums[lane] += a[8 * k + lane] * b[8 * k + lane]
    for k in range(8 * whole, a.shape[0]):
        sums[0] += a[k] * b[k]
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7]


cdef inline bint is_faithful(const System* self) noexcept nogil:
    """Whether a small preconditioned norm means that the residual can be routed at little cost."""
    return self.preconditioner.kind == PWLNET_TREE or self.preconditioner.kind == PWLNET_CHOLESKY


cdef bint iterate(System* self, double[::1] x, Accuracy wanted) noexcept nogil:
    """Run CG from the present residual. Returns False if the preconditioner should give way."""
    cdef Py_ssize_t v, nodes = x.shape[0]
    cdef double[::1] residual = doubles(self.residual, nodes), correction = doubles(self.correction, nodes)
    cdef double[::1] search = doubles(self.search, nodes), product = doubles(self.product, nodes)
    cdef int step, patience = preconditioner.patience(&self.preconditioner, &self.graph)
    cdef bint faithful = is_faithful(self)
    cdef double norm, first = 0, last = 0, carry, length
    for step in range(MOST_STEPS):
        if pwlnet_monitor_poll(self.preconditioner.settings.monitor):
            break
        preconditioner.apply(&self.preconditioner, residual, correction)
        norm = dot(residual, correction)
        first = first if step else norm
        if not norm > STAGNATION * first:
            break
        if norm <= min(wanted.energy, wanted.relative * wanted.relative * first):
            if faithful or dot(residual, residual) <= wanted.absolute * wanted.absolute:
                break
        if step == patience:
            return False
        carry, last = norm / last if step else 0, norm
        for v in range(nodes):
            search[v] = correction[v] + carry * search[v]
        multiply(self)
        length = norm / dot(search, product)
        if not length > 0:
            break
        for v in range(nodes):
            x[v] += length * search[v]
            residual[v] -= length * product[v]
        self.preconditioner.settings.monitor.progress.cg_steps += 1
    return True


cdef void solve_system(
    System* self, const double[::1] rhs, double[::1] x, bint guessed, Accuracy wanted
) noexcept nogil:
    cdef Py_ssize_t v
    if not guessed:
        memset(&x[0], 0, x.shape[0] * sizeof(double))
    memcpy(self.search, &x[0], x.shape[0] * sizeof(double))
    memcpy(self.residual, &rhs[0], x.shape[0] * sizeof(double))
    if guessed:
        multiply(self)
        for v in range(x.shape[0]):
            self.residual[v] -= self.product[v]
    while not iterate(self, x, wanted):
        preconditioner.escalate(&self.preconditioner, &self.graph)


cdef void route_residual(System* self, double[::1] flow) noexcept nogil:
    if self.preconditioner.settings.monitor.halt != PWLNET_RUNNING or not is_faithful(self):
        return
    if self.preconditioner.kind != PWLNET_TREE:
        span(&self.preconditioner.forest, &self.graph, self.graph.arcs)
    route(&self.preconditioner.forest, &self.graph, doubles(self.residual, self.graph.nodes), flow)
