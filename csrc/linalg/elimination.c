#include "linalg/elimination.h"

#include <stdlib.h>

#include "base/exponent.h"
#include "base/hints.h"

enum {
    FILL = 12,              /* room in L for each edge; once it runs out, the rest is left to the diagonal */
    SMALL_STAR = 48,        /* up to this many edges, insertion sort beats qsort */
    SAMPLES = 24,           /* nodes that set the bar of a round */
    CACHED_NODES = 8192,    /* more are worth prefetching */
    ROUNDS_PER_HALVING = 2, /* of a score that is far above the bar, and ... */
    LEAST_BAR = 1,          /* ... above this */
    NODES_PER_POLL = 4096
};
static const double SHARE = 0.4;     /* of the sample that passes the bar */
static const double PER_EDGE = 0.01; /* the least that an edge adds to a score */
/* Along a lossy path the weight at one end of an edge dwindles. Below this, the edge is left to the diagonal. */
static const double LEAST_WEIGHT = 1e-100;

void pwlnet_factor_init(pwlnet_factor *factor, int32_t nodes, int32_t edges, int has_gains, uint64_t seed,
                        pwlnet_arena *arena)
{
    factor->random = seed;
    factor->room = FILL * (int64_t)edges;
    factor->vertex = PWLNET_TAKE(arena, pwlnet_vertex, nodes);
    factor->half = PWLNET_TAKE(arena, pwlnet_half, 2 * (size_t)edges);
    factor->gain = has_gains ? PWLNET_TAKE(arena, double, 2 * (size_t)edges) : NULL;
    factor->star = PWLNET_TAKE(arena, pwlnet_half, nodes);
    factor->left = PWLNET_TAKE(arena, int32_t, nodes);
    factor->work = PWLNET_TAKE(arena, double, nodes);
    factor->column = PWLNET_TAKE(arena, pwlnet_column, nodes);
    factor->row = PWLNET_TAKE(arena, int32_t, factor->room);
    factor->ratio = PWLNET_TAKE(arena, double, factor->room);
}

void pwlnet_factor_clear(pwlnet_factor *factor, int32_t nodes)
{
    factor->nodes = nodes;
    factor->halves = 0;
    factor->columns = 0;
    factor->entries = 0;
    for (int32_t v = 0; v < nodes; v++)
        factor->vertex[v] = (pwlnet_vertex){-1, -1, -1, -1};
}

/* Knuth's linear congruential generator, of which only the top bits are used. */
static double uniform(pwlnet_factor *factor)
{
    factor->random = factor->random * 6364136223846793005u + 1442695040888963407u;
    return (double)(int64_t)(factor->random >> 32) / 4294967296.0;
}

/* The tree is exact for two edges, so its error follows the share of the weight that the others hold.
 * The degree counts too, since it is the length of the column. Edges that are gone leave the list. */
ALWAYS_INLINE float score_of(pwlnet_factor *factor, int32_t v)
{
    pwlnet_vertex *vertex = &factor->vertex[v];
    if (vertex->score < 0) {
        double heaviest = 0;
        double second = 0;
        double others = 0;
        int32_t degree = 0;
        int32_t *link = &vertex->first;
        for (int32_t h = *link; h >= 0;) {
            pwlnet_half *half = &factor->half[h];
            double weight = half->weight;
            double lighter = weight < heaviest ? weight : heaviest;
            h = half->next;
            if (weight == 0) {
                *link = h;
                continue;
            }
            heaviest = weight > heaviest ? weight : heaviest;
            others += lighter < second ? lighter : second;
            second = lighter > second ? lighter : second;
            degree++;
            link = &half->next;
        }
        vertex->score = degree <= 2 ? 0 : (float)((others / (heaviest + second + others) + PER_EDGE) * degree);
    }
    return vertex->score;
}

static float choose_bar(pwlnet_factor *factor, int32_t count)
{
    float sample[SAMPLES];
    int size = count < SAMPLES ? count : SAMPLES;
    for (int k = 0, at; k < size; k++) {
        float score = score_of(factor, factor->left[(int32_t)((k + uniform(factor)) * count / size)]);
        for (at = k; at > 0 && sample[at - 1] > score; at--)
            sample[at] = sample[at - 1];
        sample[at] = score;
    }
    return sample[(int)(SHARE * size)];
}

static int by_weight(const void *left, const void *right)
{
    double a = ((const pwlnet_half *)left)->weight;
    double b = ((const pwlnet_half *)right)->weight;
    return (a > b) - (a < b);
}

/* Half h is about to join an edge of the star. They make one at their mean gain, and a tie at the other end. */
static inline void merge_gains(pwlnet_factor *factor, const pwlnet_half *edge, int32_t h)
{
    double *gain = factor->gain;
    double weight = factor->half[h].weight;
    double inverse = 1 / (edge->weight + weight);
    double share = edge->weight * inverse;
    double difference = gain[h] - gain[edge->next];
    factor->work[edge->other] += weight * share * difference * difference;
    gain[edge->next] = share * gain[edge->next] + weight * inverse * gain[h];
}

/* Merges v's edges by neighbour, whose `in_star` the caller clears. Each keeps one of its halves in `next`. */
ALWAYS_INLINE int32_t gather_star(pwlnet_factor *factor, int32_t v, int has_gains)
{
    pwlnet_half *star = factor->star;
    pwlnet_half *half = factor->half;
    int32_t size = 0;
    for (int32_t h = factor->vertex[v].first; h >= 0; h = half[h].next) {
        int32_t *place = &factor->vertex[half[h].other].in_star;
        if (*place >= 0) {
            if (has_gains)
                merge_gains(factor, &star[*place], h);
            star[*place].weight += half[h].weight;
            half[h ^ 1].weight = 0;
        } else {
            *place = size;
            star[size++] = (pwlnet_half){half[h].weight, half[h].other, h};
        }
    }
    return size;
}

ALWAYS_INLINE void sort_star(pwlnet_half *star, int32_t size)
{
    if (size > SMALL_STAR)
        qsort(star, (size_t)size, sizeof *star, by_weight);
    for (int32_t k = 1, at; k < size; k++) {
        pwlnet_half edge = star[k];
        for (at = k; at > 0 && star[at - 1].weight > edge.weight; at--)
            star[at] = star[at - 1];
        star[at] = edge;
    }
}

/* Leaves v one edge to each neighbour, and no other in its list. */
ALWAYS_INLINE void tidy(pwlnet_factor *factor, int32_t v, int has_gains)
{
    factor->vertex[v].score = -1;
    score_of(factor, v);
    int32_t size = gather_star(factor, v, has_gains);
    int32_t first = -1;
    for (const pwlnet_half *edge = factor->star; edge < factor->star + size; edge++) {
        factor->vertex[edge->other].in_star = -1;
        factor->half[edge->next] = (pwlnet_half){edge->weight, edge->other, first};
        factor->half[edge->next ^ 1].weight = edge->weight;
        if (has_gains)
            pwlnet_factor_set_gain(factor, edge->next, factor->gain[edge->next]);
        first = edge->next;
    }
    factor->vertex[v].first = first;
}

ALWAYS_INLINE double gain_of(const pwlnet_factor *factor, const pwlnet_half *edge, int has_gains)
{
    return has_gains ? factor->gain[edge->next] : 1;
}

/* Turns one edge of a star into weight (its gain x[its neighbour] - the other's gain x[the other's neighbour])^2. */
ALWAYS_INLINE void bypass(pwlnet_factor *factor, const pwlnet_half *edge, const pwlnet_half *to, double weight,
                          int has_gains)
{
    pwlnet_half *half = factor->half;
    int32_t h = edge->next;
    double near_gain = gain_of(factor, edge, has_gains);
    double far_gain = gain_of(factor, to, has_gains);
    double near = weight * near_gain * near_gain;
    double far = weight * far_gain * far_gain;
    if (has_gains) {
        if (!(near > LEAST_WEIGHT && far > LEAST_WEIGHT)) {
            factor->work[edge->other] += near;
            factor->work[to->other] += far;
            return;
        }
        factor->gain[h ^ 1] = far_gain / near_gain;
        factor->gain[h] = near_gain / far_gain;
    }
    half[h ^ 1].weight = near;
    half[h ^ 1].other = to->other;
    half[h].weight = far;
    half[h].next = factor->vertex[to->other].first;
    factor->vertex[to->other].first = h;
}

/* The score of v must be up to date. */
ALWAYS_INLINE void eliminate(pwlnet_factor *factor, int32_t v, int32_t round, int has_gains)
{
    int32_t size = gather_star(factor, v, has_gains);
    int32_t *row = factor->row + factor->entries;
    pwlnet_half *star = factor->star;
    pwlnet_half *half = factor->half;
    pwlnet_vertex *vertex = factor->vertex;
    double *tie = factor->work;
    double *ratio = factor->ratio + factor->entries;
    double pivot = tie[v];
    double heavier = 0;
    for (int32_t k = 0; k < size; k++) {
        pwlnet_vertex *neighbour = &vertex[star[k].other];
        neighbour->in_star = -1;
        neighbour->score = -1;
        neighbour->round = size > 2 && !(has_gains && neighbour->round > round) ? round : neighbour->round;
        pivot += star[k].weight;
        half[star[k].next ^ 1].weight = 0;
    }
    if (factor->entries + size > factor->room) {
        for (; size > 0; size--) {
            double gain = gain_of(factor, &star[size - 1], has_gains);
            tie[star[size - 1].other] += star[size - 1].weight * gain * gain;
        }
    }
    double inverse = pivot > 0 ? 1 / pivot : 0;
    double own_tie = tie[v];
    sort_star(star, size);
    factor->column[factor->columns++] = (pwlnet_column){inverse, v, size};
    factor->entries += size;
    for (int32_t k = size - 1; k >= 0; k--) { /* the weight becomes the sum of all the heavier ones */
        double weight = star[k].weight;
        double gain = gain_of(factor, &star[k], has_gains);
        row[k] = star[k].other;
        ratio[k] = weight * inverse;
        tie[row[k]] += own_tie * ratio[k] * gain * gain;
        star[k].weight = heavier;
        heavier += weight;
    }
    for (int32_t k = 0; k < size - 1; k++) { /* each neighbour joins a heavier one, drawn by weight */
        double target = uniform(factor) * star[k].weight;
        double weight = ratio[k] * star[k].weight;
        int32_t pick = k + 1;
        for (int32_t span = size - k - 1; span > 1; span -= span >> 1)
            pick += (star[pick + (span >> 1) - 1].weight > target) * (span >> 1);
        ratio[k] *= gain_of(factor, &star[k], has_gains);
        if (weight != 0)
            bypass(factor, &star[k], &star[pick], weight, has_gains);
    }
    if (has_gains && size)
        ratio[size - 1] *= gain_of(factor, &star[size - 1], has_gains);
}

/* Asks for the first two edges of nodes to come, and for their other ends. */
ALWAYS_INLINE void fetch_edges(const pwlnet_factor *factor, const int32_t *left)
{
    const pwlnet_vertex *vertex = factor->vertex;
    int32_t far = vertex[left[12]].first;
    int32_t middle = vertex[left[8]].first;
    int32_t near = vertex[left[4]].first;
    if ((far | middle | near) < 0)
        return;
    near = factor->half[near].next;
    if (near < 0)
        return;
    PREFETCH(&factor->half[far]);
    PREFETCH(&factor->half[factor->half[middle].next]);
    PREFETCH(&vertex[factor->half[middle].other]);
    PREFETCH(&factor->work[factor->half[middle].other]);
    PREFETCH(&vertex[factor->half[near].other]);
    PREFETCH(&factor->work[factor->half[near].other]);
}

/* Scoring a hub anew in every round would cost more than all the rest. */
static inline int32_t rounds_to_wait(float score, float bar)
{
    float limit = bar > LEAST_BAR ? bar : LEAST_BAR;
    return score > limit ? ROUNDS_PER_HALVING * (pwlnet_exponent_of(score) - pwlnet_exponent_of(limit)) : 0;
}

/* A round takes the nodes that score no worse than a sample's share, except neighbours of those it has taken. */
ALWAYS_INLINE void run_rounds(pwlnet_factor *factor, int32_t movable, int32_t spared, pwlnet_monitor *monitor,
                              int has_gains)
{
    int32_t *left = factor->left;
    int32_t count = movable;
    for (int32_t v = 0; v < movable; v++)
        left[v] = v;
    for (int32_t round = 0; count > spared; round++) {
        float bar = choose_bar(factor, count);
        int32_t kept = 0;
        for (int32_t k = 0; k < count; k++) {
            int32_t v = left[k];
            if (monitor && k % NODES_PER_POLL == 0 && pwlnet_monitor_poll(monitor))
                return;
            if (count - k > CACHED_NODES)
                fetch_edges(factor, left + k);
            if (factor->vertex[v].round >= round) {
                left[kept++] = v;
            } else if (score_of(factor, v) > bar) {
                left[kept++] = v;
                if (has_gains)
                    factor->vertex[v].round = round + rounds_to_wait(factor->vertex[v].score, bar);
            } else {
                eliminate(factor, v, round, has_gains);
            }
        }
        count = kept;
    }
    for (int32_t v = movable; v < factor->nodes; v++)
        left[count++] = v;
    for (int32_t k = 0; k < count; k++)
        tidy(factor, left[k], has_gains);
    factor->left_count = count;
}

void pwlnet_factor_eliminate(pwlnet_factor *factor, int32_t movable, int32_t spared, pwlnet_monitor *monitor)
{
    if (factor->gain)
        run_rounds(factor, movable, spared, monitor, 1);
    else
        run_rounds(factor, movable, spared, monitor, 0);
}

void pwlnet_factor_forward(const pwlnet_factor *factor)
{
    const int32_t *row = factor->row;
    const double *ratio = factor->ratio;
    double *work = factor->work;
    for (const pwlnet_column *column = factor->column, *end = column + factor->columns; column < end; column++) {
        double value = work[column->node];
        for (const int32_t *stop = row + column->size; row < stop;)
            work[*row++] += *ratio++ * value;
    }
}

void pwlnet_factor_backward(const pwlnet_factor *factor)
{
    const int32_t *row = factor->row + factor->entries;
    const double *ratio = factor->ratio + factor->entries;
    double *work = factor->work;
    for (const pwlnet_column *column = factor->column + factor->columns; column > factor->column;) {
        column--;
        double value = work[column->node] * column->inverse;
        for (const int32_t *stop = row - column->size; row > stop;)
            value += *--ratio * work[*--row];
        work[column->node] = value;
    }
}
