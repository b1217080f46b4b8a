"""The four preconditioners behind one set of calls, and the ladder between them."""
from libc.limits cimport INT_MAX
from libc.math cimport sqrt

from pwlnet._core.public cimport (
    PWLNET_ADAPTIVE, PWLNET_CHOLESKY, PWLNET_DIAGONAL, PWLNET_TREE, PWLNET_TREE_DIAGONAL,
)
from pwlnet._core.structures cimport pwlnet_arena, pwlnet_is_well_connected
from pwlnet._core.views cimport take_doubles
from pwlnet._linalg.cholesky cimport factor_cholesky, init_cholesky, solve_cholesky
from pwlnet._linalg.graph cimport Graph
from pwlnet._linalg.tree cimport factor_forest, init_forest, solve_forest, span

cdef enum:  # CG steps in one solve after which the next preconditioner is the cheaper
    DIAGONAL_PATIENCE = 12
    TREE_PATIENCE = 35
    WELL_CONNECTED_PATIENCE = 300
cdef double HEAVY_ARCS = 1.5  # for each node; the diagonal serves as well as a forest for the lighter ones


cdef void init(Preconditioner* self, const Graph* graph, Settings settings, pwlnet_arena* arena) noexcept nogil:
    self.settings = settings
    self.kind = PWLNET_DIAGONAL if settings.preconditioner == PWLNET_ADAPTIVE else settings.preconditioner
    self.well_connected = False
    self.diagonal = take_doubles(arena, graph.nodes)
    init_forest(&self.forest, graph, settings.paper, arena)
    init_cholesky(&self.cholesky, graph, settings.seed, arena)


cdef void choose_forest(Preconditioner* self, const Graph* graph) noexcept nogil:
    if self.kind == PWLNET_TREE:
        span(&self.forest, graph, graph.arcs)
    elif self.kind == PWLNET_TREE_DIAGONAL:
        span(&self.forest, graph, <Py_ssize_t>(HEAVY_ARCS * graph.nodes))


cdef void factor(Preconditioner* self, const Graph* graph) noexcept nogil:
    self.settings.monitor.progress.preconditioner = self.kind
    if self.kind == PWLNET_TREE or self.kind == PWLNET_TREE_DIAGONAL:
        factor_forest(&self.forest, graph, self.kind == PWLNET_TREE_DIAGONAL)
    elif self.kind == PWLNET_CHOLESKY:
        factor_cholesky(&self.cholesky, graph, self.settings.monitor)


cdef void apply(const Preconditioner* self, const double[::1] rhs, double[::1] x) noexcept nogil:
    cdef Py_ssize_t v
    if self.kind == PWLNET_DIAGONAL:
        for v in range(rhs.shape[0]):
            x[v] = rhs[v] / self.diagonal[v] if self.diagonal[v] > 0 else 0
    elif self.kind == PWLNET_CHOLESKY:
        solve_cholesky(&self.cholesky, rhs, x)
    else:
        solve_forest(&self.forest, rhs, x)


cdef int patience(const Preconditioner* self, const Graph* graph) noexcept nogil:
    """The steps that one solve may take before `escalate` is due. The paper's method has PDNET's rule."""
    if self.settings.preconditioner != PWLNET_ADAPTIVE:
        return INT_MAX
    if self.kind == PWLNET_DIAGONAL:
        return <int>(sqrt(graph.nodes) / 4) + 1 if self.settings.paper else DIAGONAL_PATIENCE
    if self.kind == PWLNET_TREE_DIAGONAL:
        return WELL_CONNECTED_PATIENCE if self.well_connected else TREE_PATIENCE
    return INT_MAX


cdef void escalate(Preconditioner* self, const Graph* graph) noexcept nogil:
    if self.kind == PWLNET_DIAGONAL:
        self.kind = PWLNET_TREE if self.settings.paper else PWLNET_TREE_DIAGONAL
    elif not self.well_connected and pwlnet_is_well_connected(
        graph.nodes, graph.arcs, graph.tail, graph.head, self.cholesky.in_star
    ):
        self.well_connected = True
        return
    else:
        self.kind = PWLNET_CHOLESKY
    choose_forest(self, graph)
    factor(self, graph)
