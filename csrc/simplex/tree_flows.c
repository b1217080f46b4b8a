/* The flows of the tree, derived from the supplies and the other arcs.
 *
 * Rounded data balances only nearly. Each node may therefore be out of balance by the rounding of the numbers that
 * meet there, and by no more. A pass up the tree finds the range over which those allowances let each tree arc's flow
 * shift, within its interval; a pass down picks the shifts. Artificial arcs carry flow only where a range comes out
 * empty. */
#include "model/rounding.h"
#include "simplex/simplex.h"

/* The shifts are themselves rounded. This share of them, or of all allowances together, counts as nothing. */
static const double SHIFT_ROUNDING = 1e-12;

enum { AHEAD = 6 }; /* nodes */

/* Of a node; it fits the simplex's spare room. Shifts count from what the subtree would send up by exact arithmetic. */
typedef struct {
    double allowance; /* a mass, until the node is visited */
    double low, high; /* the range of its shift; until it is visited, the sum of its children's */
    double pending;   /* the least shifts of its children; on the way down, what they must add to those */
} shift_range;

typedef struct {
    pwlnet_simplex *simplex;
    shift_range *node; /* [nodes + 1] */
    int strict;
    double negligible; /* a flow that counts as nothing */
    double artificial_flow;
    int is_rehung; /* some node has a new parent */
} flow_pass;

static double size_of(const pwlnet_simplex *simplex, double flow)
{
    return simplex->trusts_whole_numbers ? pwlnet_inexact_size(flow, DBL_EPSILON) : fabs(flow);
}

/* Sets each node's excess and mass from its supply and the arcs off the tree, and the simplex's scales. */
static void gather_excess(flow_pass *job)
{
    pwlnet_simplex *simplex = job->simplex;
    double supplied = 0;
    double carried = 0;
    double largest = 0;
    for (int32_t v = 0; v <= simplex->nodes; v++) {
        int32_t label = simplex->label[v];
        double supply = label < simplex->nodes ? simplex->model->supply[label] : 0;
        double mass = label < simplex->nodes ? simplex->supply_mass[label] : 0;
        simplex->excess[v] = (pwlnet_compensated){supply, 0};
        job->node[v] = (shift_range){mass, 0, 0, 0};
        supplied += fabs(supply);
        carried += mass;
        largest = fabs(supply) > largest ? fabs(supply) : largest;
        if (simplex->tree_arc[v].arc >= 0)
            simplex->flow[simplex->tree_arc[v].arc] = 0;
    }
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        double flow = simplex->flow[arc];
        if (flow == 0)
            continue;
        int32_t tail = simplex->price[arc].tail;
        int32_t head = simplex->price[arc].head;
        double size = size_of(simplex, flow);
        pwlnet_compensated_add(&simplex->excess[tail], -flow);
        pwlnet_compensated_add(&simplex->excess[head], flow);
        job->node[tail].allowance += size;
        job->node[head].allowance += size;
        carried += 2 * fabs(flow);
        largest = fabs(flow) > largest ? fabs(flow) : largest;
    }
    simplex->far = PWLNET_FAR * largest;
    simplex->most_rounding = 2 * PWLNET_ROUNDINGS * simplex->flow_epsilon * (supplied + carried);
    simplex->supply_rounding = PWLNET_ROUNDINGS * DBL_EPSILON * (supplied > 0 ? supplied : largest);
    job->negligible = fmin(SHIFT_ROUNDING * DBL_EPSILON * carried, simplex->supply_rounding);
}

/* A tree arc's interval, as the least and the most that can go up. */
typedef struct {
    double least, most;
} span;

static span span_of(const pwlnet_simplex *simplex, int32_t v)
{
    const pwlnet_tree_arc *tree_arc = &simplex->tree_arc[v];
    const pwlnet_curve *curve = &simplex->model->curve[tree_arc->arc];
    double start = pwlnet_curve_start(curve, tree_arc->interval);
    double end = curve->ends[tree_arc->interval];
    return pwlnet_tree_arc_sign(simplex, tree_arc, v) > 0 ? (span){start, end} : (span){-end, -start};
}

static double negligible_at(const flow_pass *job, const shift_range *node)
{
    return job->negligible + SHIFT_ROUNDING * (fabs(node->low) + fabs(node->high) + node->allowance);
}

/* Narrows the node's range to the shifts that keep its flow within the span. Returns 0 if there are none. */
static int narrow(flow_pass *job, int32_t v, span within)
{
    shift_range *node = &job->node[v];
    pwlnet_compensated sent = job->simplex->excess[v];
    double least = (within.least - sent.high) - sent.low;
    double most = (within.most - sent.high) - sent.low;
    double negligible = negligible_at(job, node);
    if (least > node->high + negligible || most < node->low - negligible)
        return 0;
    node->low = pwlnet_clip(node->low, least, most);
    node->high = pwlnet_clip(node->high, least, most);
    return 1;
}

static void set_flow(flow_pass *job, int32_t v, span within, double shift)
{
    pwlnet_simplex *simplex = job->simplex;
    pwlnet_tree_arc *tree_arc = &simplex->tree_arc[v];
    double sent = simplex->excess[v].high + (simplex->excess[v].low + shift);
    if (job->strict) {
        double negligible = negligible_at(job, &job->node[v]);
        sent = sent - within.least <= negligible ? within.least : within.most - sent <= negligible ? within.most : sent;
    }
    simplex->flow[tree_arc->arc] = pwlnet_tree_arc_sign(simplex, tree_arc, v) * sent + 0.0;
    tree_arc->residual[PWLNET_UP] = within.most == sent ? PWLNET_PERTURBATION : within.most - sent;
    tree_arc->residual[PWLNET_DOWN] = sent - within.least;
}

static void allow(const flow_pass *job, shift_range *node)
{
    node->allowance *= job->simplex->rounding;
    node->low -= node->allowance;
    node->high += node->allowance;
}

/* Gives the tree arc of v its subtree's excess. If a bound forbids that, it leaves the tree and this returns 0. */
static int carry(flow_pass *job, int32_t v)
{
    pwlnet_simplex *simplex = job->simplex;
    pwlnet_tree_arc *tree_arc = &simplex->tree_arc[v];
    shift_range *node = &job->node[v];
    shift_range *above = &job->node[simplex->tree.parent[v]];
    pwlnet_compensated *inflow = &simplex->excess[simplex->tree.parent[v]];
    span within = span_of(simplex, v);
    double sent = pwlnet_compensated_value(simplex->excess[v]) + node->pending;
    double size = size_of(simplex, pwlnet_clip(sent, within.least, within.most));
    node->allowance += size;
    above->allowance += size;
    allow(job, node);
    if (job->strict && !narrow(job, v, within)) {
        int sign = pwlnet_tree_arc_sign(simplex, tree_arc, v);
        simplex->has_new_prices = 1;
        simplex->is_fresh = 0;
        tree_arc->interval = pwlnet_curve_locate(&simplex->model->curve[tree_arc->arc], sign * sent);
        within = span_of(simplex, v);
        if (!narrow(job, v, within)) {
            sent = pwlnet_clip(sent, within.least, within.most);
            pwlnet_simplex_set_nonbasic(simplex, tree_arc->arc, sign * sent + 0.0);
            pwlnet_compensated_add(inflow, sent);
            pwlnet_compensated_add(&simplex->excess[v], -sent);
            job->is_rehung = 1;
            return 0;
        }
    }
    set_flow(job, v, within, 0);
    pwlnet_compensated_add(inflow, simplex->excess[v].high);
    inflow->low += simplex->excess[v].low;
    above->low += node->low;
    above->high += node->high;
    above->pending += pwlnet_clip(0, node->low, node->high);
    return 1;
}

/* Hangs v from the root by an artificial arc, which carries what the allowances cannot hide. */
static void hang_from_root(flow_pass *job, int32_t v)
{
    pwlnet_simplex *simplex = job->simplex;
    pwlnet_tree_arc *tree_arc = &simplex->tree_arc[v];
    shift_range *node = &job->node[v];
    double excess = 0;
    if (!narrow(job, v, (span){0, 0})) {
        excess = pwlnet_compensated_value(simplex->excess[v]) + node->pending;
        node->low = node->pending;
        node->high = node->pending;
    }
    job->artificial_flow += fabs(excess);
    simplex->tree.parent[v] = simplex->tree.root;
    tree_arc->arc = -1;
    tree_arc->residual[PWLNET_UP] = job->strict && excess >= 0 ? INFINITY : -excess;
    tree_arc->residual[PWLNET_DOWN] = job->strict && excess < 0 ? INFINITY : excess;
}

/* Each node hides what it can of its own shift, and leaves the rest to its children. */
static void share_out(flow_pass *job)
{
    pwlnet_simplex *simplex = job->simplex;
    for (int32_t k = 1; k <= simplex->nodes; k++) {
        int32_t v = simplex->order[k];
        shift_range *node = &job->node[v];
        shift_range *above = &job->node[simplex->tree.parent[v]];
        double least_shift = pwlnet_clip(0, node->low, node->high);
        double shift = pwlnet_clip(least_shift + above->pending, node->low, node->high);
        above->pending -= shift - least_shift;
        node->pending = shift - node->pending;
        node->pending -= pwlnet_clip(node->pending, -node->allowance, node->allowance);
        if (shift != 0 && simplex->tree_arc[v].arc >= 0)
            set_flow(job, v, span_of(simplex, v), shift);
    }
}

/* Asks for the nodes that come next on the way up, then for their arcs, and then for those arcs' intervals. */
ALWAYS_INLINE void fetch_ahead(const flow_pass *job, const int32_t *order)
{
    const pwlnet_simplex *simplex = job->simplex;
    int32_t far = order[-3 * AHEAD];
    int32_t arc = simplex->tree_arc[order[-2 * AHEAD]].arc;
    const pwlnet_tree_arc *near = &simplex->tree_arc[order[-AHEAD]];
    PREFETCH(&simplex->tree_arc[far]);
    PREFETCH(&simplex->excess[far]);
    PREFETCH(&job->node[far]);
    if ((arc | near->arc) < 0)
        return;
    PREFETCH(&simplex->model->curve[arc]);
    PREFETCH(&simplex->price[arc]);
    PREFETCH(&simplex->flow[arc]);
    PREFETCH(simplex->model->curve[near->arc].ends + near->interval);
}

double pwlnet_simplex_compute_flows(pwlnet_simplex *simplex, pwlnet_bound_rule rule)
{
    pwlnet_tree *tree = &simplex->tree;
    flow_pass job = {.simplex = simplex, .node = simplex->spare, .strict = rule == PWLNET_KEEP_FEASIBLE};
    gather_excess(&job);
    pwlnet_tree_list(tree, simplex->order);
    simplex->largest_shift = 0;
    for (int32_t k = simplex->nodes; k > 0; k--) {
        int32_t v = simplex->order[k];
        if (k > 3 * AHEAD)
            fetch_ahead(&job, simplex->order + k);
        int is_artificial = simplex->tree_arc[v].arc < 0;
        if (is_artificial)
            allow(&job, &job.node[v]);
        if (is_artificial || !carry(&job, v))
            hang_from_root(&job, v);
        double shift = fabs(pwlnet_clip(0, job.node[v].low, job.node[v].high));
        simplex->largest_shift = shift > simplex->largest_shift ? shift : simplex->largest_shift;
    }
    if (job.strict && simplex->largest_shift > 0)
        share_out(&job);
    if (job.is_rehung)
        pwlnet_tree_thread(tree, simplex->order);
    pwlnet_monitor_spend(simplex->monitor, simplex->nodes + (int64_t)simplex->arcs);
    return job.artificial_flow;
}
