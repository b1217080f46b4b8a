#include "verdict/weights.h"

#include <math.h>

#include "base/compensated.h"
#include "graph/union_find.h"
#include "model/rounding.h"

static const double WEIGHT_TIE = 1e-12; /* of the weights at an arc's ends */
/* Parts that fall short by this much of their numbers are equally sure, and the smallest of them is the clearest. */
static const double SURE = 1e-6;

typedef struct {
    pwlnet_compensated shortfall;
    double mass;     /* the sum of its terms' sizes */
    double rounding; /* that the data and the weights may have put into it */
} part;

static double weight_drop(double at_tail, double at_head)
{
    double drop = at_tail - at_head;
    return fabs(drop) > WEIGHT_TIE * (fabs(at_tail) + fabs(at_head)) ? drop : 0;
}

static void add_term(part *sum, double weight, double value, double epsilon)
{
    if (weight == 0)
        return;
    pwlnet_compensated_add(&sum->shortfall, weight * value);
    sum->mass += fabs(weight * value);
    sum->rounding +=
        PWLNET_ROUNDINGS * fabs(weight) * (epsilon * pwlnet_inexact_size(value, epsilon) + DBL_EPSILON * fabs(value));
}

static void add_drop(part *sum, const pwlnet_network *network, int32_t j, double drop)
{
    add_term(sum, -drop, drop > 0 ? pwlnet_upper_bound(network, j) : network->lower[j], pwlnet_flow_epsilon(network));
}

static int have_one_sign(double a, double b)
{
    return (a > 0 && b > 0) || (a < 0 && b < 0);
}

/* The size of the number whose rounding is in an arc's gain. A self-loop's became its distance from 1. */
static double inexact_gain(const pwlnet_weights *weights, int32_t j)
{
    const pwlnet_network *given = weights->given;
    if (given && j < given->arcs && given->tail[j] == given->head[j] && weights->network->tail[j] != given->tail[j])
        return weights->gain[j] + 1;
    return weights->gain[j] == 1 ? 0 : weights->gain[j];
}

/* The shortfall is the sum of the parts': an arc between two of them has its ends pulling the same way. */
static void sum_parts(const pwlnet_weights *weights, int32_t *link, part *parts)
{
    const pwlnet_network *network = weights->network;
    const double *weight = weights->weight;
    double epsilon = pwlnet_flow_epsilon(network);
    for (int32_t v = 0; v < network->nodes; v++)
        link[v] = -1;
    for (int32_t j = 0; j < network->arcs; j++)
        if (have_one_sign(weight[network->tail[j]], weight[network->head[j]]))
            pwlnet_unite(link, network->tail[j], network->head[j]);
    for (int32_t v = 0; v < network->nodes; v++)
        add_term(&parts[pwlnet_find(link, v)], weight[v], network->supply[v], epsilon);
    for (int32_t j = 0; j < network->arcs; j++) {
        part *of_tail = &parts[pwlnet_find(link, network->tail[j])];
        part *of_head = &parts[pwlnet_find(link, network->head[j])];
        double gain = weights->gain ? weights->gain[j] : 1;
        double at_tail = weight[network->tail[j]];
        double at_head = weight[network->head[j]] * gain;
        if (weights->gain)
            of_head->rounding += PWLNET_ROUNDINGS * epsilon * inexact_gain(weights, j)
                                 * fabs(weight[network->head[j]] * weights->flow[j]);
        if (of_tail == of_head) {
            add_drop(of_tail, network, j, weight_drop(at_tail, at_head));
        } else {
            add_drop(of_tail, network, j, at_tail);
            add_drop(of_head, network, j, -at_head);
        }
    }
}

/* Returns its leader, or -1. */
static int32_t choose_part(const pwlnet_weights *weights, const int32_t *link, const part *parts)
{
    int32_t chosen = -1;
    double best = 0;
    for (int32_t v = 0; v < weights->network->nodes; v++) {
        double shortfall = pwlnet_compensated_value(parts[v].shortfall);
        if (link[v] >= 0 || !(shortfall > (weights->gain ? parts[v].rounding : 0)))
            continue;
        double sureness = fmin(shortfall / parts[v].mass, SURE);
        if (chosen < 0 || sureness > best || (sureness == best && link[v] > link[chosen])) {
            best = sureness;
            chosen = v;
        }
    }
    return chosen;
}

static void list_part(int32_t nodes, const double *weight, int32_t *link, int32_t leader, pwlnet_result *result,
                      pwlnet_arena *arena)
{
    int32_t *cut = PWLNET_TAKE(arena, int32_t, -link[leader]);
    double *cut_weight = PWLNET_TAKE(arena, double, -link[leader]);
    double largest = 0;
    int32_t size = 0;
    for (int32_t v = 0; v < nodes && !arena->failed; v++) {
        if (pwlnet_find(link, v) != leader)
            continue;
        cut[size++] = v;
        largest = fmax(largest, fabs(weight[v]));
    }
    int exponent; /* a power of two scales them without rounding */
    double fraction = frexp(largest, &exponent);
    exponent -= fraction == 0.5;
    for (int32_t k = 0; k < size; k++)
        cut_weight[k] = ldexp(fabs(weight[cut[k]]), -exponent);
    result->shortfall = ldexp(result->shortfall, -exponent);
    result->cut = cut;
    result->cut_weight = cut_weight;
    result->cut_size = size;
    result->cut_side = weight[leader] > 0 ? 1 : -1;
}

int pwlnet_report_weights(const pwlnet_weights *weights, pwlnet_result *result, pwlnet_arena *arena)
{
    int32_t nodes = weights->network->nodes;
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    int32_t *link = PWLNET_TAKE(&scratch, int32_t, nodes);
    part *parts = PWLNET_ZEROS(&scratch, part, nodes);
    int32_t leader = -1;
    if (!scratch.failed) {
        sum_parts(weights, link, parts);
        leader = choose_part(weights, link, parts);
    }
    if (leader >= 0) {
        result->status = PWLNET_INFEASIBLE;
        result->shortfall = pwlnet_compensated_value(parts[leader].shortfall);
        list_part(nodes, weights->weight, link, leader, result, arena);
    }
    pwlnet_arena_release(arena, &scratch);
    return leader >= 0;
}
