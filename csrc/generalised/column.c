/* The column of an entering arc: the paths from its ends to where they join, on to the ground unless they cancel there,
 * and round any cycle at which they end. */
#include "base/hints.h"
#include "base/scramble.h"
#include "generalised/generalised.h"

enum { PLACE_WORK = 32 };

/* Returns the place. */
static inline int32_t list_node(pwlnet_column_path *column, int32_t v, double amount)
{
    int32_t at = amount > 0 ? --column->first : ++column->last;
    column->node[at] = v;
    column->amount[at] = amount;
    return at;
}

static inline double sum_unless_cancelled(const pwlnet_column_path *column, double a, double b)
{
    return fabs(a + b) > pwlnet_gain_rounding(column->last - column->first) * fabs(a) ? a + b : 0;
}

/* Lists the nodes below the join, and returns what arrives there of the surplus at `to`. */
static inline double climb_to_join(pwlnet_generalised *simplex, double surplus)
{
    pwlnet_column_path *column = &simplex->column;
    const int32_t *parent = simplex->tree.parent;
    const int32_t *size = simplex->tree.size;
    const pwlnet_basic_arc *basic = simplex->basic;
    int32_t *node = column->node;
    double *amount = column->amount;
    int32_t first = column->middle;
    int32_t last = first;
    int32_t up = column->to;
    int32_t down = column->from;
    double deficit = -1;
    while (up != down) { /* the smaller subtree cannot hold the other node */
        for (int32_t bar = size[down]; size[up] < bar; up = parent[up]) {
            node[--first] = up;
            amount[first] = surplus;
            surplus *= basic[up].ratio;
        }
        for (int32_t bar = size[up]; size[down] <= bar && down != up; down = parent[down]) {
            node[++last] = down;
            amount[last] = deficit;
            deficit *= basic[down].ratio;
        }
    }
    column->first = first;
    column->last = last;
    column->first_below = first;
    column->last_below = last;
    column->join = up;
    return sum_unless_cancelled(column, surplus, deficit);
}

/* What reaches the top at this place goes round its cycle until none is left. */
static void go_round(pwlnet_generalised *simplex, int32_t at)
{
    pwlnet_column_path *column = &simplex->column;
    int32_t top = column->node[at];
    if (at == column->middle || !pwlnet_generalised_closes_cycle(simplex, top))
        return;
    for (int32_t k = column->first; k <= column->last; k++)
        if (k != column->middle)
            simplex->mark[column->node[k]] = k + 1;
    column->amount[at] /= 1 - pwlnet_generalised_cycle_ratio(simplex, top);
    double amount = column->amount[at] * simplex->basic[top].ratio;
    for (int32_t v = pwlnet_generalised_other_end(simplex, &simplex->basic[top]); v != top;) {
        int32_t listed = simplex->mark[v] - 1;
        if (listed < 0)
            list_node(column, v, amount);
        else
            column->amount[listed] = sum_unless_cancelled(column, column->amount[listed], amount);
        amount *= simplex->basic[v].ratio;
        v = simplex->tree.parent[v];
    }
    for (int32_t k = column->first; k <= column->last; k++)
        simplex->mark[column->node[k]] = 0;
}

static void climb_to_ground(pwlnet_generalised *simplex, double amount)
{
    pwlnet_column_path *column = &simplex->column;
    int32_t at = column->middle;
    for (int32_t v = column->join; v != 0; v = simplex->tree.parent[v]) {
        at = list_node(column, v, amount);
        amount *= simplex->basic[v].ratio;
    }
    go_round(simplex, at);
}

/* Sets the limits and the cost, and returns the place that blocks first. */
static inline int32_t measure(pwlnet_generalised *simplex)
{
    pwlnet_column_path *column = &simplex->column;
    int32_t blocking = column->first;
    double least = INFINITY;
    double cost = 0;
    double weight = 0;
    for (int32_t at = column->first; at <= column->last; at++) {
        const pwlnet_basic_arc *basic = pwlnet_column_arc(simplex, at);
        double amount = column->amount[at];
        double limit = pwlnet_basic_limit(basic, amount);
        cost += amount * basic->cost;
        weight += fabs(amount * basic->cost);
        column->limit[at] = limit;
        blocking = limit < least ? at : blocking;
        least = limit < least ? limit : least;
    }
    column->cost = cost;
    column->weight = weight;
    return blocking;
}

/* Rounding and fixed arcs can spoil strong feasibility. After a long stall ties are broken at random, which ends it. */
static int32_t break_tie(const pwlnet_generalised *simplex, int32_t blocking)
{
    const pwlnet_column_path *column = &simplex->column;
    if (simplex->degenerate_pivots <= 2 * (int64_t)simplex->nodes)
        return blocking;
    uint64_t key = (uint64_t)simplex->meter.work;
    double least = column->limit[blocking];
    for (int32_t at = blocking + 1, ties = 1; at <= column->last; at++)
        if (column->limit[at] == least && pwlnet_uniform(key++) * ++ties < 1)
            blocking = at;
    return blocking;
}

int32_t pwlnet_generalised_ratio_test(const pwlnet_generalised *simplex)
{
    const pwlnet_column_path *column = &simplex->column;
    int32_t blocking = column->first;
    for (int32_t at = blocking + 1; at <= column->last; at++)
        blocking = column->limit[at] < column->limit[blocking] ? at : blocking;
    return blocking;
}

int32_t pwlnet_generalised_find_column(pwlnet_generalised *simplex, int32_t arc, int direction)
{
    pwlnet_column_path *column = &simplex->column;
    const pwlnet_gain_price *price = &simplex->price[arc];
    column->from = direction > 0 ? price->tail : price->head;
    column->to = direction > 0 ? price->head : price->tail;
    PREFETCH(&simplex->flow[arc]); /* these are on their way from memory during the climb */
    PREFETCH(simplex->model->curve[arc].ends);
    PREFETCH(simplex->model->curve[arc].slopes);
    column->node[column->middle] = column->from;
    column->amount[column->middle] = 1;
    double at_join = climb_to_join(simplex, direction > 0 ? price->gain : 1 / price->gain);
    column->entering = pwlnet_generalised_as_basic(simplex, arc, direction);
    if (column->join == 0) {
        go_round(simplex, column->first_below);
        go_round(simplex, column->last_below);
    } else if (at_join != 0) {
        climb_to_ground(simplex, at_join);
    }
    simplex->meter.work += PLACE_WORK * (int64_t)(column->last - column->first + 8);
    simplex->scattered += column->last - column->first;
    return break_tie(simplex, measure(simplex));
}
