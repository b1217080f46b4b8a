#include "model/validate.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* Products of a slope and a flow, and sums of those, must stay finite. */
static const double LARGEST = 1e150;
static const double LARGEST_GAIN = 1e50;
/* How far a slope or an end may fall, in roundings of its own size. A slope is often a quotient of
 * two differences, which magnifies rounding; single precision leaves less room for that. */
static const double SLOPE_ROUNDINGS = 8;
static const double WIDE_SLOPE_ROUNDINGS = 4096;
static const double END_ROUNDINGS = 4;

static pwlnet_error refuse(pwlnet_fault *fault, int32_t arc, int32_t node, const char *format, ...)
{
    va_list values;
    int used =
        arc < 0 && node < 0 ? 0 : sprintf(fault->message, "%s %d: ", arc < 0 ? "node" : "arc", arc < 0 ? node : arc);
    fault->arc = arc;
    fault->node = node;
    va_start(values, format);
    vsnprintf(fault->message + used, sizeof fault->message - (size_t)used, format, values);
    va_end(values);
    return PWLNET_ERROR_NETWORK;
}

/* How far a slope over [start, end] may be off, relative to its size. The quotient loses more the
 * narrower its interval is, but two thirds of the digits are always trusted. */
static double slope_rounding(double start, double end, double epsilon)
{
    double least = fmax(SLOPE_ROUNDINGS * epsilon, WIDE_SLOPE_ROUNDINGS * DBL_EPSILON);
    double magnified = SLOPE_ROUNDINGS * epsilon * fmax(fabs(start), fabs(end)) / (end - start);
    return isfinite(magnified) ? fmax(least, fmin(magnified, cbrt(epsilon * epsilon))) : least;
}

/* Slopes near 0 carry the rounding of their arc's other slopes. A prohibitive one lends no more than 1. */
static double slope_unit(const double *slopes, int count)
{
    return fmin(fmax(fabs(slopes[0]), fabs(slopes[count - 1])), 1);
}

/* A quick test that most curves pass. */
static inline int is_plain(const double *slopes, const double *ends, int64_t count, double lower)
{
    if (!(lower <= ends[0] && fabs(slopes[0]) <= LARGEST))
        return 0;
    if (!(fabs(lower) <= LARGEST || (lower == -INFINITY && ends[0] >= -LARGEST)))
        return 0;
    int plain = count == 1 || (slopes[count - 1] <= LARGEST && ends[count - 2] <= LARGEST);
    for (int64_t k = 1; k < count; k++)
        plain &= (slopes[k - 1] <= slopes[k]) & (ends[k - 1] <= ends[k]);
    return plain;
}

static pwlnet_error check_curve(const pwlnet_network *network, int32_t j, pwlnet_fault *fault)
{
    const double *slopes = network->slopes + network->offsets[j];
    const double *ends = network->ends + network->offsets[j];
    int count = (int)(network->offsets[j + 1] - network->offsets[j]);
    double start = network->lower[j];
    double steepest = -INFINITY;
    double dip = 0;
    double unit = slope_unit(slopes, count);
    double fall = END_ROUNDINGS * fmax(network->flow_epsilon, DBL_EPSILON);
    if (!(start <= LARGEST))
        return refuse(fault, j, -1, "the lower bound is %g; it must be a number below 1e150, or -inf", start);
    for (int k = 0; k < count; k++) {
        if (!(fabs(slopes[k]) <= LARGEST)) {
            return refuse(fault, j, -1, "the slope of interval %d is %g; it must be a number within 1e150", k,
                          slopes[k]);
        }
        if (!(ends[k] >= -LARGEST)) {
            return refuse(fault, j, -1, "the end of interval %d is %g; it must be a number above -1e150, or inf", k,
                          ends[k]);
        }
        if (start == INFINITY)
            return refuse(fault, j, -1, "interval %d ends at inf, which only the last one may", k - 1);
        if (ends[k] < start - fall * fabs(start)) {
            return refuse(fault, j, -1, "interval %d ends at %.16g, below its start at %.16g (%s)", k, ends[k], start,
                          k ? "ends are positions, not widths" : "the lower bound");
        }
        dip = fmax(dip, slope_rounding(start, ends[k], fmax(network->slope_epsilon, DBL_EPSILON)));
        if (slopes[k] < steepest - dip * fmax(fabs(steepest), unit)) {
            return refuse(fault, j, -1, "the cost is not convex: the slope falls from %.15g to %.15g at interval %d",
                          steepest, slopes[k], k);
        }
        start = fmax(start, ends[k]);
        steepest = fmax(steepest, slopes[k]);
    }
    return PWLNET_OK;
}

/* Only a network that fails this pass, which has no branch to wait for, is searched for its first fault. */
static int has_sound_indices(const pwlnet_network *network)
{
    uint32_t nodes = (uint32_t)network->nodes;
    int sound = 1;
    for (int32_t j = 0; j < network->arcs; j++)
        sound &= ((uint32_t)network->tail[j] < nodes) & ((uint32_t)network->head[j] < nodes);
    uint64_t signs = 0;
    for (int32_t j = 0; j < network->arcs; j++)
        signs |= (uint64_t)network->offsets[j + 1] | ((uint64_t)network->offsets[j + 1] - network->offsets[j] - 1);
    return sound && !(signs >> 63);
}

static int32_t next_unusual_arc(const pwlnet_network *network, int32_t j)
{
    const int64_t *offsets = network->offsets;
    const double *slopes = network->slopes;
    const double *ends = network->ends;
    if (offsets[network->arcs] == network->arcs) {
        while (j < network->arcs && is_plain(slopes + j, ends + j, 1, network->lower[j]))
            j++;
        return j;
    }
    while (j < network->arcs
           && is_plain(slopes + offsets[j], ends + offsets[j], offsets[j + 1] - offsets[j], network->lower[j])) {
        j++;
    }
    return j;
}

static pwlnet_error check_supplies(const pwlnet_network *network, const double *supply_max, pwlnet_fault *fault)
{
    double fall = END_ROUNDINGS * fmax(network->flow_epsilon, DBL_EPSILON);
    for (int32_t v = 0; v < network->nodes; v++) {
        double least = network->supply[v];
        if (!(fabs(least) <= LARGEST || (supply_max && least == -INFINITY))) {
            return refuse(fault, -1, v, "the supply is %g; it must be a number within 1e150%s", least,
                          least == -INFINITY ? ", unless there is a supply_max" : "");
        }
        if (!supply_max)
            continue;
        if (!(supply_max[v] >= -LARGEST))
            return refuse(fault, -1, v, "supply_max is %g; it must be a number above -1e150, or inf", supply_max[v]);
        if (supply_max[v] < least - fall * fabs(least)) {
            return refuse(fault, -1, v, "the range is upside down: supply_max is %.16g, below the supply of %.16g",
                          supply_max[v], least);
        }
    }
    return PWLNET_OK;
}

static pwlnet_error check_gains(const pwlnet_network *network, const double *gain, pwlnet_fault *fault)
{
    for (int32_t j = 0; j < network->arcs && gain; j++) {
        if (!(gain[j] > 0 && gain[j] <= DBL_MAX))
            return refuse(fault, j, -1, "the gain is %g; it must be positive and finite", gain[j]);
        if (gain[j] > LARGEST_GAIN || gain[j] < 1 / LARGEST_GAIN)
            return refuse(fault, j, -1, "the gain is %g; it must lie between 1e-50 and 1e50", gain[j]);
    }
    return PWLNET_OK;
}

pwlnet_error pwlnet_validate_network(const pwlnet_network *network, const pwlnet_extension *extension,
                                     pwlnet_fault *fault)
{
    int32_t nodes = network->nodes;
    int32_t arcs = network->arcs;
    if (nodes < 0 || nodes > PWLNET_MAX_NODES || arcs < 0 || arcs > PWLNET_MAX_ARCS)
        return refuse(fault, -1, -1, "%d nodes and %d arcs: each must be from 0 to 1e9", nodes, arcs);
    if (!network->offsets || (nodes && !network->supply)
        || (arcs && !(network->tail && network->head && network->slopes && network->ends && network->lower))) {
        return refuse(fault, -1, -1, "an array of the network is NULL");
    }
    if (network->offsets[0] != 0 || network->offsets[arcs] > PWLNET_MAX_INTERVALS)
        return refuse(fault, -1, -1, "offsets must start at 0 and end at 2e9 at most");
    if (check_supplies(network, extension->supply_max, fault))
        return PWLNET_ERROR_NETWORK;
    for (int32_t j = has_sound_indices(network) ? arcs : 0; j < arcs; j++) {
        int bad_tail = (uint32_t)network->tail[j] >= (uint32_t)nodes;
        if (bad_tail || (uint32_t)network->head[j] >= (uint32_t)nodes) {
            return refuse(fault, j, -1, "the %s is %d, but the %d nodes are numbered from 0",
                          bad_tail ? "tail" : "head", bad_tail ? network->tail[j] : network->head[j], nodes);
        }
        if (network->offsets[j + 1] <= network->offsets[j])
            return refuse(fault, j, -1, "it has no interval: offsets must rise");
    }
    for (int32_t j = next_unusual_arc(network, 0); j < arcs; j = next_unusual_arc(network, j + 1))
        if (check_curve(network, j, fault))
            return PWLNET_ERROR_NETWORK;
    return check_gains(network, extension->gain, fault);
}

static int all_finite(const double *values, int32_t count)
{
    int finite = 1;
    for (int32_t k = 0; k < count; k++)
        finite &= fabs(values[k]) <= DBL_MAX;
    return finite;
}

static const char *fault_in(const pwlnet_options *options, const pwlnet_network *network)
{
    if (options->method < PWLNET_AUTO || options->method > PWLNET_PAPER)
        return "the method is unknown";
    if (options->preconditioner < PWLNET_ADAPTIVE || options->preconditioner > PWLNET_CHOLESKY)
        return "the preconditioner is unknown";
    if (options->threads < 0)
        return "threads must not be negative";
    if (!(options->tol > 0 && options->tol < 1))
        return "tol must lie between 0 and 1";
    if (!(options->time_limit >= 0))
        return "time_limit must be 0 or more seconds";
    if (isnan(options->primal_limit) || isnan(options->dual_limit))
        return "an objective limit is NaN";
    if (!options->warm_flow != !options->warm_potential)
        return "a warm start needs both a flow and potentials";
    if (options->warm_flow
        && !(all_finite(options->warm_flow, network->arcs) && all_finite(options->warm_potential, network->nodes))) {
        return "the warm start's flow and potentials must be finite";
    }
    return NULL;
}

pwlnet_error pwlnet_validate_options(const pwlnet_options *options, const pwlnet_network *network, pwlnet_fault *fault)
{
    const char *message = fault_in(options, network);
    if (!message)
        return PWLNET_OK;
    refuse(fault, -1, -1, "%s", message);
    return PWLNET_ERROR_OPTIONS;
}
