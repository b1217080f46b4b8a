/* The flows of the tree, derived from the supplies and the other arcs.
 *
 * Rounded data balances only nearly. Each node may therefore be out of balance by the rounding of the numbers that
 * meet there, and by no more. A pass up the tree finds the range over which those allowances let each link's flow
 * shift, within its interval; a pass down picks the shifts. Supply is stranded only where a range comes out empty. */
#include "model/rounding.h"
#include "simplex/simplex.h"

/* The shifts are themselves rounded. This share of them, or of all allowances together, counts as nothing. */
static const double SHIFT_ROUNDING = 1e-12;

/* Of a node; it fits the simplex's spare room. Shifts count from what the subtree would send up by exact arithmetic. */
typedef struct {
    double allowance; /* a mass, until the node is visited */
    double low, high; /* the range of its shift; until it is visited, the sum of its children's */
    double pending;   /* the least shifts of its children; on the way down, what they must add to those */
} leeway;

typedef struct {
    pwlnet_simplex *simplex;
    leeway *node; /* [nodes + 1] */
    int strict;
    double dust; /* a flow that counts as nothing */
    double stranded;
    int is_relinked; /* some node has a new parent */
} loading;

static double size_of(const pwlnet_simplex *simplex, double flow)
{
    return simplex->trusts_whole_numbers ? pwlnet_inexact_size(flow, DBL_EPSILON) : fabs(flow);
}

/* Sets each node's excess and mass from its supply and the arcs off the tree, and the simplex's scales. */
static void gather_excess(loading *job)
{
    pwlnet_simplex *simplex = job->simplex;
    double supplied = 0;
    double carried = 0;
    double largest = 0;
    for (int32_t v = 0; v <= simplex->nodes; v++) {
        int32_t label = simplex->label[v];
        double supply = label < simplex->nodes ? simplex->model->supply[label] : 0;
        double mass = label < simplex->nodes ? simplex->supply_mass[label] : 0;
        simplex->excess[v] = (pwlnet_wide){supply, 0};
        job->node[v] = (leeway){mass, 0, 0, 0};
        supplied += fabs(supply);
        carried += mass;
        largest = fabs(supply) > largest ? fabs(supply) : largest;
        if (simplex->link[v].arc >= 0)
            simplex->flow[simplex->link[v].arc] = 0;
    }
    for (int32_t arc = 0; arc < simplex->arcs; arc++) {
        double flow = simplex->flow[arc];
        if (flow == 0)
            continue;
        int32_t tail = simplex->price[arc].tail;
        int32_t head = simplex->price[arc].head;
        double size = size_of(simplex, flow);
        pwlnet_wide_add(&simplex->excess[tail], -flow);
        pwlnet_wide_add(&simplex->excess[head], flow);
        job->node[tail].allowance += size;
        job->node[head].allowance += size;
        carried += 2 * fabs(flow);
        largest = fabs(flow) > largest ? fabs(flow) : largest;
    }
    simplex->far = PWLNET_FAR * largest;
    simplex->most_rounding = 2 * PWLNET_ROUNDINGS * simplex->flow_epsilon * (supplied + carried);
    simplex->supply_rounding = PWLNET_ROUNDINGS * DBL_EPSILON * (supplied > 0 ? supplied : largest);
    job->dust = fmin(SHIFT_ROUNDING * DBL_EPSILON * carried, simplex->supply_rounding);
}

/* A link's interval, as the least and the most that can go up. */
typedef struct {
    double least, most;
} span;

static span span_of(const pwlnet_simplex *simplex, int32_t v)
{
    const pwlnet_link *link = &simplex->link[v];
    const pwlnet_curve *curve = &simplex->model->curve[link->arc];
    double start = pwlnet_curve_start(curve, link->piece);
    double end = curve->ends[link->piece];
    return pwlnet_link_sign(simplex, link, v) > 0 ? (span){start, end} : (span){-end, -start};
}

static double dust_at(const loading *job, const leeway *node)
{
    return job->dust + SHIFT_ROUNDING * (fabs(node->low) + fabs(node->high) + node->allowance);
}

/* Narrows the node's range to the shifts that keep its flow within the span. Returns 0 if there are none. */
static int narrow(loading *job, int32_t v, span within)
{
    leeway *node = &job->node[v];
    pwlnet_wide sent = job->simplex->excess[v];
    double least = (within.least - sent.high) - sent.low;
    double most = (within.most - sent.high) - sent.low;
    double dust = dust_at(job, node);
    if (least > node->high + dust || most < node->low - dust)
        return 0;
    node->low = pwlnet_clip(node->low, least, most);
    node->high = pwlnet_clip(node->high, least, most);
    return 1;
}

static void set_flow(loading *job, int32_t v, span within, double shift)
{
    pwlnet_simplex *simplex = job->simplex;
    pwlnet_link *link = &simplex->link[v];
    double sent = simplex->excess[v].high + (simplex->excess[v].low + shift);
    if (job->strict) {
        double dust = dust_at(job, &job->node[v]);
        sent = sent - within.least <= dust ? within.least : within.most - sent <= dust ? within.most : sent;
    }
    simplex->flow[link->arc] = pwlnet_link_sign(simplex, link, v) * sent + 0.0;
    link->room[PWLNET_UP] = within.most == sent ? PWLNET_SLIVER : within.most - sent;
    link->room[PWLNET_DOWN] = sent - within.least;
}

static void allow(const loading *job, leeway *node)
{
    node->allowance *= job->simplex->rounding;
    node->low -= node->allowance;
    node->high += node->allowance;
}

/* Gives the link of v its subtree's excess. If a bound forbids that, the arc rests there and this returns 0. */
static int carry(loading *job, int32_t v)
{
    pwlnet_simplex *simplex = job->simplex;
    pwlnet_link *link = &simplex->link[v];
    leeway *node = &job->node[v];
    leeway *above = &job->node[simplex->tree.parent[v]];
    pwlnet_wide *inflow = &simplex->excess[simplex->tree.parent[v]];
    span within = span_of(simplex, v);
    double sent = pwlnet_wide_value(simplex->excess[v]) + node->pending;
    double size = size_of(simplex, pwlnet_clip(sent, within.least, within.most));
    node->allowance += size;
    above->allowance += size;
    allow(job, node);
    if (job->strict && !narrow(job, v, within)) {
        int sign = pwlnet_link_sign(simplex, link, v);
        link->piece = pwlnet_curve_locate(&simplex->model->curve[link->arc], sign * sent);
        within = span_of(simplex, v);
        if (!narrow(job, v, within)) {
            sent = pwlnet_clip(sent, within.least, within.most);
            pwlnet_simplex_rest(simplex, link->arc, sign * sent + 0.0);
            pwlnet_wide_add(inflow, sent);
            pwlnet_wide_add(&simplex->excess[v], -sent);
            job->is_relinked = 1;
            return 0;
        }
    }
    set_flow(job, v, within, 0);
    pwlnet_wide_add(inflow, simplex->excess[v].high);
    inflow->low += simplex->excess[v].low;
    above->low += node->low;
    above->high += node->high;
    above->pending += pwlnet_clip(0, node->low, node->high);
    return 1;
}

/* Hangs v from the root by an artificial arc, which carries what the allowances cannot hide. */
static void strand(loading *job, int32_t v)
{
    pwlnet_simplex *simplex = job->simplex;
    pwlnet_link *link = &simplex->link[v];
    leeway *node = &job->node[v];
    double excess = 0;
    if (!narrow(job, v, (span){0, 0})) {
        excess = pwlnet_wide_value(simplex->excess[v]) + node->pending;
        node->low = node->pending;
        node->high = node->pending;
    }
    job->stranded += fabs(excess);
    simplex->tree.parent[v] = simplex->tree.root;
    link->arc = -1;
    link->room[PWLNET_UP] = job->strict && excess >= 0 ? INFINITY : -excess;
    link->room[PWLNET_DOWN] = job->strict && excess < 0 ? INFINITY : excess;
}

/* Each node hides what it can of its own shift, and leaves the rest to its children. */
static void share_out(loading *job)
{
    pwlnet_simplex *simplex = job->simplex;
    for (int32_t k = 1; k <= simplex->nodes; k++) {
        int32_t v = simplex->order[k];
        leeway *node = &job->node[v];
        leeway *above = &job->node[simplex->tree.parent[v]];
        double least_shift = pwlnet_clip(0, node->low, node->high);
        double shift = pwlnet_clip(least_shift + above->pending, node->low, node->high);
        above->pending -= shift - least_shift;
        node->pending = shift - node->pending;
        node->pending -= pwlnet_clip(node->pending, -node->allowance, node->allowance);
        if (shift != 0 && simplex->link[v].arc >= 0)
            set_flow(job, v, span_of(simplex, v), shift);
    }
}

double pwlnet_simplex_load(pwlnet_simplex *simplex, pwlnet_bound_rule rule)
{
    pwlnet_tree *tree = &simplex->tree;
    loading job = {.simplex = simplex, .node = simplex->spare, .strict = rule == PWLNET_KEEP_FEASIBLE};
    int32_t at = simplex->nodes;
    gather_excess(&job);
    simplex->largest_shift = 0;
    for (int32_t v = tree->reverse_thread[tree->root]; v != tree->root; v = tree->reverse_thread[v]) {
        simplex->order[at--] = v;
        pwlnet_simplex_look_ahead(simplex, v, -1);
        int is_artificial = simplex->link[v].arc < 0;
        if (is_artificial)
            allow(&job, &job.node[v]);
        if (is_artificial || !carry(&job, v))
            strand(&job, v);
        double shift = fabs(pwlnet_clip(0, job.node[v].low, job.node[v].high));
        simplex->largest_shift = shift > simplex->largest_shift ? shift : simplex->largest_shift;
    }
    simplex->order[0] = tree->root;
    if (job.strict && simplex->largest_shift > 0)
        share_out(&job);
    if (job.is_relinked)
        pwlnet_tree_thread(tree, simplex->order);
    pwlnet_monitor_spend(simplex->monitor, simplex->nodes + (int64_t)simplex->arcs);
    return job.stranded;
}
