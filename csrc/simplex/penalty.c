#include "simplex/penalty.h"

#include <math.h>

enum { SAMPLES = 31 };
/* The penalty ignores slopes this many times the typical one. */
static const double OUTLIER = 1e6;

static double steepest(const pwlnet_curve *curve)
{
    return fmax(fabs(curve->slopes[0]), fabs(curve->slopes[curve->count - 1]));
}

double pwlnet_choose_penalty(const pwlnet_model *model)
{
    double sample[SAMPLES];
    double largest = 0;
    int size = 0;
    for (int32_t arc = 0, due = 0; arc < model->arcs; arc++) {
        double slope = steepest(&model->curve[arc]);
        largest = slope > largest ? slope : largest;
        if (arc >= due && slope > 0 && size < SAMPLES) {
            int at = size++;
            for (; at > 0 && sample[at - 1] > slope; at--)
                sample[at] = sample[at - 1];
            sample[at] = slope;
            due = arc + model->arcs / SAMPLES;
        }
    }
    return size ? model->nodes * fmin(largest, OUTLIER * sample[size / 2]) : 1;
}
