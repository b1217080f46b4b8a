/* Each potential is derived from its parent's, never shifted, so that no error lasts. */
#include "generalised/generalised.h"

enum { NODE_WORK = 5, EXACT_WORK = 30 }; /* of a potential, and of one in twice the usual precision */
/* An exact potential below this much of its basic arc's cost is what rounding left of 0. */
static const double CANCELLED = 1e-14;

static double potential_of_top(const pwlnet_generalised *simplex, int32_t top)
{
    const pwlnet_basic_arc *basic = simplex->basic;
    double ratio = basic[top].ratio;
    double cost = basic[top].cost;
    for (int32_t v = pwlnet_generalised_other_end(simplex, &basic[top]); v != top; v = simplex->tree.parent[v]) {
        cost += ratio * basic[v].cost;
        ratio *= basic[v].ratio;
    }
    return cost / (ratio - 1);
}

static void derive(pwlnet_generalised *simplex, int32_t top)
{
    const pwlnet_basic_arc *basic = simplex->basic;
    const int32_t *parent = simplex->tree.parent;
    const int32_t *thread = simplex->tree.thread;
    double *potential = simplex->potential;
    int32_t v = top;
    int32_t left = simplex->tree.size[top];
    simplex->meter.work += NODE_WORK * (int64_t)left;
    simplex->scattered += left;
    if (pwlnet_generalised_closes_cycle(simplex, top)) {
        potential[top] = potential_of_top(simplex, top);
        v = thread[v];
        left--;
    }
    for (; left > 0; left--, v = thread[v])
        potential[v] = basic[v].ratio * potential[parent[v]] - basic[v].cost;
}

/* Arithmetic in twice the usual precision, after Dekker. */
static pwlnet_compensated normalised(double high, double low)
{
    pwlnet_compensated sum = {high, 0};
    pwlnet_compensated_add(&sum, low);
    return sum;
}

static pwlnet_compensated plus(pwlnet_compensated a, pwlnet_compensated b)
{
    pwlnet_compensated_add(&a, b.high);
    return normalised(a.high, a.low + b.low);
}

static pwlnet_compensated times(pwlnet_compensated a, double b)
{
    double high = a.high * b;
    return b == 1 ? a : normalised(high, fma(a.high, b, -high) + a.low * b);
}

static pwlnet_compensated over(pwlnet_compensated a, pwlnet_compensated b)
{
    double high = a.high / b.high;
    return normalised(high, plus(a, times(b, -high)).high / b.high);
}

static pwlnet_compensated exactly(double value)
{
    return (pwlnet_compensated){value, 0};
}

static pwlnet_compensated exact_potential_of_top(const pwlnet_generalised *simplex, int32_t top)
{
    pwlnet_compensated ratio = exactly(1);
    pwlnet_compensated cost = exactly(0);
    double weight = 0;
    int32_t v = top;
    do {
        const pwlnet_basic_arc *basic = &simplex->basic[v];
        weight += fabs(ratio.high * basic->cost);
        if (basic->arc < 0) {
            ratio = over(ratio, exactly(basic->gain));
            cost = plus(cost, times(ratio, -basic->slope));
        } else {
            cost = plus(cost, times(ratio, basic->slope));
            ratio = times(ratio, basic->gain);
        }
        v = v == top ? pwlnet_generalised_other_end(simplex, basic) : simplex->tree.parent[v];
    } while (v != top);
    return fabs(cost.high) > DBL_EPSILON * DBL_EPSILON * weight ? over(cost, plus(ratio, exactly(-1))) : exactly(0);
}

static pwlnet_compensated exact_potential(const pwlnet_generalised *simplex, int32_t v)
{
    return (pwlnet_compensated){simplex->potential[v], simplex->potential_low[v]};
}

static pwlnet_compensated exact_potential_below(const pwlnet_basic_arc *basic, pwlnet_compensated above)
{
    pwlnet_compensated potential;
    if (basic->arc >= 0)
        potential = plus(times(above, basic->gain), exactly(-basic->slope));
    else if (basic->gain == 1)
        potential = plus(above, exactly(basic->slope));
    else
        potential = over(plus(above, exactly(basic->slope)), exactly(basic->gain));
    return fabs(potential.high) <= CANCELLED * fabs(basic->cost) ? exactly(0) : potential;
}

static void derive_exactly(pwlnet_generalised *simplex, int32_t top)
{
    const pwlnet_tree *tree = &simplex->tree;
    simplex->meter.work += EXACT_WORK * (int64_t)tree->size[top];
    for (int32_t v = top, left = tree->size[top]; left > 0; left--, v = tree->thread[v]) {
        pwlnet_compensated potential =
            pwlnet_generalised_closes_cycle(simplex, v)
                ? exact_potential_of_top(simplex, v)
                : exact_potential_below(&simplex->basic[v], exact_potential(simplex, tree->parent[v]));
        simplex->potential[v] = potential.high;
        simplex->potential_low[v] = potential.low;
    }
}

double pwlnet_generalised_exact_saving(const pwlnet_generalised *simplex, int32_t arc, double slope)
{
    const pwlnet_gain_price *price = &simplex->price[arc];
    pwlnet_compensated at_head = times(exact_potential(simplex, price->head), price->gain);
    return plus(plus(at_head, times(exact_potential(simplex, price->tail), -1)), exactly(-slope)).high;
}

void pwlnet_generalised_derive_potentials(pwlnet_generalised *simplex, int32_t top)
{
    if (simplex->is_exact)
        derive_exactly(simplex, top);
    else
        derive(simplex, top);
}

void pwlnet_generalised_refresh_potentials(pwlnet_generalised *simplex)
{
    const pwlnet_tree *tree = &simplex->tree;
    simplex->potential[0] = 0;
    simplex->potential_low[0] = 0;
    for (int32_t top = tree->thread[0]; top != 0; top = tree->thread[tree->sentinel[top]])
        pwlnet_generalised_derive_potentials(simplex, top);
}
