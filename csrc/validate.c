#include "validate.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static const double LARGEST = 1e150;       /* of slopes and supplies, so that products stay finite */
static const double STORED_ROUNDING = 4;   /* epsilons of the data's type, relative to the number */
static const double SUMMED_ROUNDING = 1024; /* epsilons of a double, left by arithmetic on slopes */
enum { MOST_THREADS = 1024 };

static pwlnet_error refuse(pwlnet_fault *fault, int32_t arc, int32_t node, const char *format, ...)
{
    int used = 0;
    va_list values;
    fault->arc = arc, fault->node = node;
    if (arc >= 0 || node >= 0)
        used = snprintf(fault->message, sizeof fault->message, "%s %d: ", arc >= 0 ? "arc" : "node",
                        (int)(arc >= 0 ? arc : node));
    va_start(values, format);
    vsnprintf(fault->message + used, sizeof fault->message - (size_t)used, format, values);
    va_end(values);
    return PWLNET_ERROR_NETWORK;
}

/* The relative error of a slope that was computed as a difference quotient over [start, end].
 * It grows as the interval narrows, but two thirds of the digits are always trusted. */
static double slope_rounding(double start, double end, double epsilon)
{
    double magnified = 2 * STORED_ROUNDING * epsilon * fmax(fabs(start), fabs(end)) / (end - start);
    double least = fmax(STORED_ROUNDING * epsilon, SUMMED_ROUNDING * DBL_EPSILON);
    return isfinite(magnified) ? fmax(least, fmin(magnified, cbrt(epsilon * epsilon))) : least;
}

/* Names the fault of an arc that is not plainly valid, or finds that rounding explains it. */
static pwlnet_error examine_curve(const pwlnet_network *network, int32_t j, pwlnet_fault *fault)
{
    const double *slopes = network->slopes + network->offsets[j], *ends = network->ends + network->offsets[j];
    int count = (int)(network->offsets[j + 1] - network->offsets[j]);
    double flow_epsilon = fmax(network->flow_epsilon, DBL_EPSILON);
    double slope_epsilon = fmax(network->slope_epsilon, DBL_EPSILON);
    double start = network->lower[j], peak = -INFINITY, peak_rounding = 0;
    double unit = 0; /* slopes near zero are judged beside the arc's largest, but never beside over 1 */
    if (!(start < INFINITY))
        return refuse(fault, j, -1, "the lower bound is %g", start);
    for (int k = 0; k < count; k++) {
        if (!(fabs(slopes[k]) <= LARGEST))
            return refuse(fault, j, -1, "the slope of interval %d is %g; it must be a number within +-%g", k,
                          slopes[k], LARGEST);
        if (!isfinite(ends[k]) && !(ends[k] > 0 && k == count - 1))
            return refuse(fault, j, -1, "the end of interval %d is %g; ends are finite, but the last may be inf",
                          k, ends[k]);
        unit = fmax(unit, fmin(fabs(slopes[k]), 1));
    }
    for (int k = 0; k < count; k++) {
        if (start - ends[k] > STORED_ROUNDING * flow_epsilon * fabs(start))
            return refuse(fault, j, -1, "interval %d ends at %.15g, below %s %.15g", k, ends[k],
                          k ? "the previous end" : "the lower bound", start);
        if (ends[k] <= start) /* an empty interval carries no flow, whatever its slope */
            continue;
        double rounding = slope_rounding(start, ends[k], slope_epsilon);
        if (peak - slopes[k] > fmax(rounding, peak_rounding) * fmax(unit, fabs(peak)))
            return refuse(fault, j, -1, "the slope falls from %.15g to %.15g at interval %d; costs must be convex",
                          peak, slopes[k], k);
        if (slopes[k] > peak)
            peak = slopes[k], peak_rounding = rounding;
        start = ends[k];
    }
    return PWLNET_OK;
}

static int is_plainly_valid(const double *slopes, const double *ends, int64_t count, double lower)
{
    int valid = (lower <= ends[0]) & (lower < INFINITY) & (ends[0] > -INFINITY) & (slopes[0] >= -LARGEST)
                & (slopes[count - 1] <= LARGEST);
    for (int64_t k = 1; k < count; k++)
        valid &= (slopes[k - 1] <= slopes[k]) & (ends[k - 1] <= ends[k]);
    return valid && (count == 1 || ends[count - 2] < INFINITY);
}

static pwlnet_error validate_arc(const pwlnet_network *network, int32_t j, pwlnet_fault *fault)
{
    int64_t first = network->offsets[j], last = network->offsets[j + 1];
    int bad_tail = (uint32_t)network->tail[j] >= (uint32_t)network->nodes;
    if (bad_tail || (uint32_t)network->head[j] >= (uint32_t)network->nodes)
        return refuse(fault, j, -1, "its %s is %d, but there are %d nodes, numbered from 0",
                      bad_tail ? "tail" : "head", (int)(bad_tail ? network->tail[j] : network->head[j]),
                      (int)network->nodes);
    if (last <= first)
        return refuse(fault, j, -1, "it has no interval: its offsets are %lld and %lld", (long long)first,
                      (long long)last);
    if (last > network->offsets[network->arcs])
        return refuse(fault, j, -1, "its offset %lld is past the last interval", (long long)last);
    if (is_plainly_valid(network->slopes + first, network->ends + first, last - first, network->lower[j]))
        return PWLNET_OK;
    return examine_curve(network, j, fault);
}

static pwlnet_error validate_layout(const pwlnet_network *network, pwlnet_fault *fault)
{
    if (network->nodes < 0 || network->nodes > PWLNET_MAX_NODES)
        return refuse(fault, -1, -1, "the number of nodes must be from 0 to %d", PWLNET_MAX_NODES);
    if (network->arcs < 0 || network->arcs > PWLNET_MAX_ARCS)
        return refuse(fault, -1, -1, "the number of arcs must be from 0 to %d", PWLNET_MAX_ARCS);
    if (!network->offsets || (network->nodes && !network->supply)
        || (network->arcs && !(network->tail && network->head && network->slopes && network->ends && network->lower)))
        return refuse(fault, -1, -1, "an array of the network is NULL");
    if (network->offsets[0] != 0)
        return refuse(fault, -1, -1, "offsets must start at 0, not %lld", (long long)network->offsets[0]);
    if (network->offsets[network->arcs] > PWLNET_MAX_INTERVALS)
        return refuse(fault, -1, -1, "there may be at most %d intervals", PWLNET_MAX_INTERVALS);
    if (!(network->flow_epsilon >= 0 && network->flow_epsilon < 1 && network->slope_epsilon >= 0
          && network->slope_epsilon < 1))
        return refuse(fault, -1, -1, "flow_epsilon and slope_epsilon must be at least 0 and below 1");
    return PWLNET_OK;
}

pwlnet_error pwlnet_validate_network(const pwlnet_network *network, pwlnet_fault *fault)
{
    pwlnet_error error = validate_layout(network, fault);
    for (int32_t v = 0; !error && v < network->nodes; v++)
        if (!(fabs(network->supply[v]) <= LARGEST))
            error = refuse(fault, -1, v, "the supply is %g; it must be a number within +-%g", network->supply[v],
                           LARGEST);
    for (int32_t j = 0; !error && j < network->arcs; j++)
        error = validate_arc(network, j, fault);
    return error;
}

static int all_finite(const double *values, int32_t count)
{
    int finite = 1;
    for (int32_t k = 0; k < count; k++)
        finite &= fabs(values[k]) <= DBL_MAX;
    return finite;
}

static const char *fault_of_options(const pwlnet_options *options, const pwlnet_network *network)
{
    if (options->size != sizeof *options)
        return "options.size is wrong; start from the default options";
    if (options->method < PWLNET_AUTO || options->method > PWLNET_PAPER)
        return "method is not a pwlnet_method";
    if (options->preconditioner < PWLNET_ADAPTIVE || options->preconditioner > PWLNET_CHOLESKY)
        return "preconditioner is not a pwlnet_preconditioner";
    if (options->threads < 0 || options->threads > MOST_THREADS)
        return "threads must be from 1 to 1024, or left at its default";
    if (!(options->tol > 0 && options->tol < 1))
        return "tol must lie between 0 and 1";
    if (!(options->time_limit >= 0))
        return "time_limit must be a number of seconds, 0 or more";
    if (isnan(options->primal_limit) || isnan(options->dual_limit))
        return "primal_limit and dual_limit must not be NaN";
    if (!options->warm_flow != !options->warm_potential)
        return "a warm start needs both a flow and potentials";
    if (options->warm_flow
        && !(all_finite(options->warm_flow, network->arcs) && all_finite(options->warm_potential, network->nodes)))
        return "the flow and potentials of a warm start must be finite";
    return NULL;
}

pwlnet_error pwlnet_validate_options(const pwlnet_options *options, const pwlnet_network *network,
                                     pwlnet_fault *fault)
{
    const char *reason = fault_of_options(options, network);
    if (!reason)
        return PWLNET_OK;
    refuse(fault, -1, -1, "%s", reason);
    return PWLNET_ERROR_OPTIONS;
}
