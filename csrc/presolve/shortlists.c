#include "presolve/shortlists.h"

#include "base/hints.h"
#include "base/parallel.h"
#include "base/scramble.h"

/* Arcs read in a row. Stretches come in a scrambled order, since in the caller's each arc may beat the one before, and
 * ties would all go to the same few nodes. It is prime, so that they do not line up with the rows of a matrix. */
enum { STRETCH = 2039 };

void pwlnet_shortlists_init(pwlnet_shortlists *lists, const pwlnet_network *network, const uint64_t *waiting,
                            pwlnet_arena *arena)
{
    *lists = (pwlnet_shortlists){.network = network, .waiting = waiting};
    for (int part = 0; part < PWLNET_SHORTLIST_PARTS; part++) {
        lists->part[part].list = PWLNET_TAKE(arena, pwlnet_shortlist, 2 * (size_t)network->nodes);
        lists->part[part].gate = PWLNET_TAKE(arena, pwlnet_gate, 2 * (size_t)network->nodes);
    }
}

static inline void offer(const pwlnet_shortlists *lists, int part, int32_t end, int32_t j, double saving)
{
    pwlnet_shortlist *list = &lists->part[part].list[end];
    pwlnet_gate *gate = &lists->part[part].gate[end];
    int at = lists->length - 1;
    if (!(saving > gate->bar))
        return;
    for (; at > 0 && list->saving[at - 1] < saving; at--) {
        list->saving[at] = list->saving[at - 1];
        list->arc[at] = list->arc[at - 1];
    }
    list->saving[at] = saving;
    list->arc[at] = j;
    gate->bar = list->saving[lists->length - 1];
}

static void consider(const pwlnet_shortlists *lists, int part, int32_t j, double slope, double saving)
{
    const pwlnet_network *network = lists->network;
    int32_t tail = network->tail[j];
    int32_t head = network->head[j];
    if (!pwlnet_is_waiting(lists->waiting, j))
        return;
    if (lists->exact && !pwlnet_beats_tie(lists->exact, pwlnet_exact_saving(lists->exact, tail, head, slope), slope))
        return;
    offer(lists, part, tail, j, saving);
    offer(lists, part, network->nodes + head, j, saving);
}

/* An arc that really saves may seem to lose, by the rounding of its ends' potentials. */
static void clear(const pwlnet_shortlists *lists, int part)
{
    int32_t nodes = lists->network->nodes;
    for (int32_t end = 0; end < 2 * nodes; end++) {
        double potential = lists->potential[end < nodes ? end : end - nodes];
        double bar = lists->exact ? -8 * DBL_EPSILON * fabs(potential) : -INFINITY;
        lists->part[part].gate[end] = (pwlnet_gate){potential, bar};
        for (int rank = 0; rank < lists->length; rank++) {
            lists->part[part].list[end].saving[rank] = bar;
            lists->part[part].list[end].arc[rank] = -1;
        }
    }
}

ALWAYS_INLINE void scan(const pwlnet_shortlists *lists, int part, int32_t first, int32_t stop, const int64_t *offsets)
{
    const int32_t *tail = lists->network->tail;
    const int32_t *head = lists->network->head;
    const double *slopes = lists->network->slopes;
    const pwlnet_gate *out = lists->part[part].gate;
    const pwlnet_gate *in = out + lists->network->nodes;
    for (int64_t j = first; j < stop; j++) {
        const pwlnet_gate *from = &out[tail[j]];
        const pwlnet_gate *to = &in[head[j]];
        double slope = slopes[offsets ? offsets[j] : j];
        double saving = to->potential - from->potential - slope;
        if (saving > (from->bar < to->bar ? from->bar : to->bar))
            consider(lists, part, (int32_t)j, slope, saving);
    }
}

static void fill_part(void *context, int part)
{
    const pwlnet_shortlists *lists = context;
    const pwlnet_network *network = lists->network;
    int32_t stretches = (network->arcs + STRETCH - 1) / STRETCH;
    clear(lists, part);
    for (int32_t k = part; k < stretches; k += PWLNET_SHORTLIST_PARTS) {
        int32_t first = pwlnet_scrambled(k, stretches) * STRETCH;
        int32_t stop = network->arcs - first < STRETCH ? network->arcs : first + STRETCH;
        if (network->offsets[network->arcs] == network->arcs)
            scan(lists, part, first, stop, NULL);
        else
            scan(lists, part, first, stop, network->offsets);
    }
}

void pwlnet_shortlists_fill(pwlnet_shortlists *lists, const double *potential, const pwlnet_exact_potentials *exact,
                            int length, int threads)
{
    lists->potential = potential;
    lists->exact = exact;
    lists->length = length;
    pwlnet_parallel_run(threads, PWLNET_SHORTLIST_PARTS, fill_part, lists);
    for (int part = 1; part < PWLNET_SHORTLIST_PARTS; part++) {
        for (int32_t end = 0; end < 2 * lists->network->nodes; end++) {
            const pwlnet_shortlist *list = &lists->part[part].list[end];
            for (int rank = 0; rank < length && list->arc[rank] >= 0; rank++)
                offer(lists, 0, end, list->arc[rank], list->saving[rank]);
        }
    }
}
