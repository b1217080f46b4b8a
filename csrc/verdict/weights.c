#include "verdict/weights.h"

#include <math.h>

#include "base/compensated.h"
#include "graph/union_find.h"

static const double WEIGHT_TIE = 1e-12; /* of the weights at an arc's ends */
/* Parts that fall short by this much of their numbers are equally sure, and the smallest of them is the clearest. */
static const double SURE = 1e-6;

typedef struct {
    pwlnet_compensated shortfall;
    double mass; /* the sum of its terms' sizes */
} part;

double pwlnet_weight_drop(double at_tail, double at_head)
{
    double drop = at_tail - at_head;
    return fabs(drop) > WEIGHT_TIE * (fabs(at_tail) + fabs(at_head)) ? drop : 0;
}

static void add_term(part *sum, double term)
{
    if (isinf(term))
        sum->mass = INFINITY;
    else
        pwlnet_compensated_add(&sum->shortfall, term);
    sum->mass += fabs(term);
}

static void add_drop(part *sum, const pwlnet_network *network, int32_t j, double drop)
{
    if (drop != 0)
        add_term(sum, -drop * (drop > 0 ? pwlnet_upper_bound(network, j) : network->lower[j]));
}

static int have_one_sign(double a, double b)
{
    return (a > 0 && b > 0) || (a < 0 && b < 0);
}

/* The shortfall is the sum of the parts': an arc between two of them has its ends pulling the same way. */
static void sum_parts(const pwlnet_network *network, const double *gain, const double *weight, int32_t *link,
                      part *parts)
{
    for (int32_t v = 0; v < network->nodes; v++)
        link[v] = -1;
    for (int32_t j = 0; j < network->arcs; j++)
        if (have_one_sign(weight[network->tail[j]], weight[network->head[j]]))
            pwlnet_unite(link, network->tail[j], network->head[j]);
    for (int32_t v = 0; v < network->nodes; v++)
        add_term(&parts[pwlnet_find(link, v)], weight[v] * network->supply[v]);
    for (int32_t j = 0; j < network->arcs; j++) {
        part *of_tail = &parts[pwlnet_find(link, network->tail[j])];
        part *of_head = &parts[pwlnet_find(link, network->head[j])];
        double at_tail = weight[network->tail[j]];
        double at_head = weight[network->head[j]] * (gain ? gain[j] : 1);
        if (of_tail == of_head) {
            add_drop(of_tail, network, j, pwlnet_weight_drop(at_tail, at_head));
        } else {
            add_drop(of_tail, network, j, at_tail);
            add_drop(of_head, network, j, -at_head);
        }
    }
}

static int32_t choose_part(int32_t nodes, const double *weight, const int32_t *link, const part *parts)
{
    int32_t chosen = -1;
    double best = -INFINITY;
    for (int32_t v = 0; v < nodes; v++) {
        if (link[v] >= 0 || weight[v] == 0)
            continue;
        double sureness =
            parts[v].mass > 0 ? fmin(pwlnet_compensated_value(parts[v].shortfall) / parts[v].mass, SURE) : 0;
        if (sureness > best || (sureness == best && link[v] > link[chosen])) {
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

void pwlnet_report_weights(const pwlnet_network *network, const double *gain, const double *weight,
                           pwlnet_result *result, pwlnet_arena *arena)
{
    pwlnet_arena scratch = pwlnet_arena_like(arena);
    int32_t *link = PWLNET_TAKE(&scratch, int32_t, network->nodes);
    part *parts = PWLNET_ZEROS(&scratch, part, network->nodes);
    if (!scratch.failed) {
        sum_parts(network, gain, weight, link, parts);
        int32_t leader = choose_part(network->nodes, weight, link, parts);
        result->status = leader < 0 ? PWLNET_STALLED : PWLNET_INFEASIBLE;
        if (leader >= 0) {
            result->shortfall = pwlnet_compensated_value(parts[leader].shortfall);
            list_part(network->nodes, weight, link, leader, result, arena);
        }
    }
    pwlnet_arena_release(arena, &scratch);
}
