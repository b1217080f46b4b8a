/* The fused sweeps over the intervals. Directions are never stored: each sweep derives them from the
 * arc's change of tension. */
#include <math.h>
#include <string.h>

#include "base/parallel.h"
#include "ipm/iterate.h"

/* A dual residual below this, in slope units, may be the rounding of the potentials; correcting it would
 * keep the duals from falling further. */
static const double DUAL_ROUNDING = 1e-9;

/* The fields of pwlnet_totals, lane by lane. */
typedef struct {
    lanes complementarity, primal_term, dual_term, cross_term, objective, magnitude;
    lanes primal_ratio, dual_ratio, dual_infeasibility, largest_flow;
} lane_totals;

/* One interval's Newton system, and a direction in it (ds = -dx). */
typedef struct {
    double over_x, over_s, weight, reduced, dx, dz, dw;
} newton;

KERNEL void fetch(double *restrict to, const double *restrict from, const pwlnet_block *block)
{
    if (block->arcs == PWLNET_LANES)
        memcpy(to, from + block->first_arc, sizeof(lanes));
    else
        EACH_LANE
            to[l] = l < block->arcs ? from[block->first_arc + l] : 0;
}

KERNEL void store(double *restrict to, const double *restrict from, const pwlnet_block *block)
{
    store_lanes(to + block->first_arc, from, block->arcs);
}

KERNEL newton linearise(const pwlnet_row *row, int l, double tension, double damping)
{
    double shared = 1 / (row->x[l] * row->s[l]);
    double over_x = shared * row->s[l];
    double over_s = shared * row->x[l];
    double weight = 1 / (row->z[l] * over_x + row->w[l] * over_s + damping);
    return (newton){over_x, over_s, weight, row->slope[l] - tension, 0, 0, 0};
}

/* The direction towards x z = left and s w = right. */
KERNEL newton aim(newton at, const pwlnet_row *row, int l, double change, double left, double right)
{
    at.dx = at.weight * (change - at.reduced + left * at.over_x - right * at.over_s);
    at.dz = (left - row->z[l] * at.dx) * at.over_x - row->z[l];
    at.dw = (right + row->w[l] * at.dx) * at.over_s - row->w[l];
    return at;
}

KERNEL newton aim_affine(newton at, const pwlnet_row *row, int l, double predicted)
{
    at.dx = at.weight * (predicted - at.reduced);
    at.dz = -row->z[l] * (1 + at.dx * at.over_x);
    at.dw = -row->w[l] * (1 - at.dx * at.over_s);
    return at;
}

KERNEL void weigh(const pwlnet_iterate *point, const pwlnet_block *block, lane_totals *restrict sum)
{
    lanes tension;
    lanes flow;
    lanes cost;
    lanes weight = {0};
    lanes drift = {0};
    double damping = point->next_damping;
    double dual_correction = point->dual_correction;
    fetch(tension, point->tension, block);
    fetch(flow, point->flow, block);
    fetch(cost, point->cost, block);
    for (pwlnet_row *restrict row = block->row; row < block->row + block->depth; row++) {
        EACH_LANE {
            /* The larger dual absorbs the dual residual, as far as that changes it little. */
            double z = row->z[l];
            double w = row->w[l];
            double residual = row->slope[l] - tension[l] - z + w;
            double most = fabs(residual) > DUAL_ROUNDING ? dual_correction * larger(z, w) : 0;
            double taken = pwlnet_clip(residual, -most, most);
            row->z[l] = z + (z > w ? taken : 0);
            row->w[l] = w - (z > w ? 0 : taken);
            newton at = linearise(row, l, tension[l], damping);
            double miss = fabs(at.reduced - row->z[l] + row->w[l]) / (1 + fabs(row->slope[l]));
            weight[l] += at.weight;
            drift[l] -= at.weight * at.reduced;
            sum->complementarity[l] += row->x[l] * row->z[l] + row->s[l] * row->w[l];
            sum->dual_infeasibility[l] = larger(miss, sum->dual_infeasibility[l]);
        }
    }
    EACH_LANE {
        sum->objective[l] += cost[l];
        sum->magnitude[l] += fabs(cost[l]);
        sum->largest_flow[l] = larger(fabs(flow[l]), sum->largest_flow[l]);
    }
    store(point->weight, weight, block);
    store(point->drift, drift, block);
}

KERNEL void predict(const pwlnet_iterate *point, const pwlnet_block *block, lane_totals *restrict sum)
{
    lanes tension;
    lanes predicted;
    lanes centring = {0};
    lanes curvature = {0};
    double damping = point->damping;
    fetch(tension, point->tension, block);
    fetch(predicted, point->predicted, block);
    for (const pwlnet_row *restrict row = block->row; row < block->row + block->depth; row++) {
        EACH_LANE {
            newton at = aim_affine(linearise(row, l, tension[l], damping), row, l, predicted[l]);
            double left = at.dx * at.over_x;
            double right = -at.dx * at.over_s;
            centring[l] += at.weight * (at.over_x - at.over_s);
            curvature[l] += at.weight * (right * at.dw - left * at.dz);
            sum->primal_term[l] += at.dx * (row->z[l] - row->w[l]);
            sum->dual_term[l] += row->x[l] * at.dz + row->s[l] * at.dw;
            sum->cross_term[l] += at.dx * (at.dz - at.dw);
            sum->primal_ratio[l] = larger(larger(-left, -right), sum->primal_ratio[l]);
            sum->dual_ratio[l] = larger(1 + larger(left, right), sum->dual_ratio[l]);
        }
    }
    store(point->centring, centring, block);
    store(point->curvature, curvature, block);
}

KERNEL newton aim_final(const pwlnet_row *row, int l, double tension, double predicted, double change, double damping,
                        double mu, double share)
{
    newton at = aim_affine(linearise(row, l, tension, damping), row, l, predicted);
    return aim(at, row, l, change, mu - share * at.dx * at.dz, mu + share * at.dx * at.dw);
}

KERNEL void measure(const pwlnet_iterate *point, const pwlnet_block *block, lane_totals *restrict sum)
{
    lanes tension, predicted, change;
    double damping = point->damping;
    double mu = point->mu;
    double share = point->second_order;
    fetch(tension, point->tension, block);
    fetch(predicted, point->predicted, block);
    fetch(change, point->change, block);
    for (const pwlnet_row *restrict row = block->row; row < block->row + block->depth; row++) {
        EACH_LANE {
            newton at = aim_final(row, l, tension[l], predicted[l], change[l], damping, mu, share);
            double dual = larger(-at.dz * row->w[l], -at.dw * row->z[l]) / (row->z[l] * row->w[l]);
            sum->primal_ratio[l] = larger(larger(-at.dx * at.over_x, at.dx * at.over_s), sum->primal_ratio[l]);
            sum->dual_ratio[l] = larger(dual, sum->dual_ratio[l]);
        }
    }
}

/* The potentials have taken their step already. */
KERNEL void advance(const pwlnet_iterate *point, const pwlnet_block *block)
{
    lanes tension, predicted, change, flow, cost;
    double damping = point->damping;
    double mu = point->mu;
    double share = point->second_order;
    double primal = point->primal_step;
    double dual = point->dual_step;
    fetch(tension, point->tension, block);
    fetch(predicted, point->predicted, block);
    fetch(change, point->change, block);
    fetch(flow, point->flow, block);
    fetch(cost, point->cost, block);
    for (pwlnet_row *restrict row = block->row; row < block->row + block->depth; row++) {
        EACH_LANE {
            newton at = aim_final(row, l, tension[l], predicted[l], change[l], damping, mu, share);
            double dx = primal * at.dx;
            row->x[l] += dx;
            row->s[l] -= dx;
            row->z[l] += dual * at.dz;
            row->w[l] += dual * at.dw;
            flow[l] += dx;
            cost[l] += dx * row->slope[l];
        }
    }
    store(point->flow, flow, block);
    store(point->cost, cost, block);
    const double *potential = point->potential;
    if (point->gain) {
        for (int32_t arc = block->first_arc; arc < block->first_arc + block->arcs; arc++)
            point->tension[arc] = point->gain[arc] * potential[point->head[arc]] - potential[point->tail[arc]];
    } else {
        for (int32_t arc = block->first_arc; arc < block->first_arc + block->arcs; arc++)
            point->tension[arc] = potential[point->head[arc]] - potential[point->tail[arc]];
    }
}

static void merge(pwlnet_totals *into, pwlnet_totals more)
{
    into->complementarity += more.complementarity;
    into->primal_term += more.primal_term;
    into->dual_term += more.dual_term;
    into->cross_term += more.cross_term;
    into->objective += more.objective;
    into->magnitude += more.magnitude;
    into->primal_ratio = larger(more.primal_ratio, into->primal_ratio);
    into->dual_ratio = larger(more.dual_ratio, into->dual_ratio);
    into->dual_infeasibility = larger(more.dual_infeasibility, into->dual_infeasibility);
    into->largest_flow = larger(more.largest_flow, into->largest_flow);
}

KERNEL void sweep_part(pwlnet_iterate *point, int part)
{
    pwlnet_totals totals = {0};
    lane_totals sum;
    memset(&sum, 0, sizeof sum);
    for (int32_t b = point->part[part]; b < point->part[part + 1]; b++) {
        const pwlnet_block *block = &point->block[b];
        if (point->sweep == PWLNET_ADVANCE)
            advance(point, block);
        if (point->sweep == PWLNET_PREDICT)
            predict(point, block, &sum);
        else if (point->sweep == PWLNET_MEASURE)
            measure(point, block, &sum);
        else
            weigh(point, block, &sum);
    }
    EACH_LANE
        merge(&totals, (pwlnet_totals){sum.complementarity[l], sum.primal_term[l], sum.dual_term[l], sum.cross_term[l],
                                       sum.objective[l], sum.magnitude[l], sum.primal_ratio[l], sum.dual_ratio[l],
                                       sum.dual_infeasibility[l], sum.largest_flow[l]});
    point->part_totals[part] = totals;
}

static void sweep_portable(void *point, int part)
{
    sweep_part(point, part);
}
FOR_AVX2 static void sweep_avx2(void *point, int part)
{
    sweep_part(point, part);
}

void pwlnet_iterate_sweep(pwlnet_iterate *point, pwlnet_sweep sweep)
{
    point->sweep = sweep;
    pwlnet_parallel_run(point->threads, PWLNET_PARTS, point->vectorised ? sweep_avx2 : sweep_portable, point);
    memset(&point->totals, 0, sizeof point->totals);
    for (int part = 0; part < PWLNET_PARTS; part++)
        merge(&point->totals, point->part_totals[part]);
}
