/* The promises of pwlnet.h that the examples do not reach. Also compiled as C++. */
#include <pwlnet_import.h>

#undef NDEBUG
#include <assert.h>
#include <locale.h>
#include <math.h>
#include <signal.h>
#include <string.h>

static int stop(const pwlnet_progress *progress, void *seen)
{
    *(int64_t *)seen = progress->iterations;
    return 1;
}

#if PWLNET_API_VERSION >= 2 /* this file is compiled with released headers too */
static int is_near(double value, double expected)
{
    return value - expected < 1e-12 && expected - value < 1e-12;
}

/* Node 0 may give up to 10, and node 1 takes 3 over an arc that loses half. */
static void check_extension(const pwlnet_api *api, pwlnet_solver *solver)
{
    const int32_t tail[] = {0};
    const int32_t head[] = {1};
    const int64_t offsets[] = {0, 1};
    const double ends[] = {INFINITY};
    const double lower[] = {0};
    double slopes[] = {2};
    double gain[] = {0.5};
    double supply[] = {0, -3};
    double supply_max[] = {10, -3};
    pwlnet_network network = {2, 1, tail, head, supply, offsets, slopes, ends, lower, 0, 0};
    pwlnet_extension extension = {sizeof extension, gain, supply_max};
    pwlnet_options options = pwlnet_default_options(api);

    assert(api->version >= 2 && api->solve_extended(solver, &network, &extension, NULL) == PWLNET_OK);
    const pwlnet_result *result = api->result(solver);
    assert(is_near(result->flow[0], 6) && is_near(result->objective, 12));
    assert(result->potential[0] == 0 && is_near(result->potential[1], 4));
    assert(!result->cut_weight && !result->direction);

    gain[0] = 0.75;
    options.method = PWLNET_IPM;
    assert(api->resolve_extended(solver, &network, &extension, &options) == PWLNET_OK);
    assert(is_near(api->result(solver)->objective, 8) && api->result(solver)->iterations == 0);
    options.method = PWLNET_PAPER;
    assert(api->solve_extended(solver, &network, &extension, &options) == PWLNET_ERROR_OPTIONS);
    assert(strstr(api->message(solver), "gains"));

    gain[0] = 0.25; /* only 2.5 can arrive */
    assert(api->resolve_extended(solver, &network, &extension, NULL) == PWLNET_OK);
    result = api->result(solver);
    assert(result->status == PWLNET_INFEASIBLE && result->cut_size == 2 && result->cut_side == -1);
    assert(is_near(result->cut_weight[0], 0.25 * result->cut_weight[1]));
    assert(is_near(result->shortfall, 0.5 * result->cut_weight[1]));

    extension.gain = NULL;
    assert(api->resolve_extended(solver, &network, &extension, NULL) == PWLNET_OK);
    assert(api->result(solver)->objective == 6);
    assert(api->resolve_extended(solver, &network, NULL, NULL) == PWLNET_OK); /* nothing is kept from the last call */
    assert(api->result(solver)->status == PWLNET_INFEASIBLE && !api->result(solver)->cut_weight);

    extension.gain = gain;
    supply[1] = -INFINITY;
    supply_max[0] = INFINITY;
    slopes[0] = -1;
    assert(api->solve_extended(solver, &network, &extension, NULL) == PWLNET_OK);
    result = api->result(solver);
    assert(result->status == PWLNET_UNBOUNDED && result->direction[0] > 0 && !result->cycle && !result->cycle_size);
    assert(api->solve(solver, &network, NULL) == PWLNET_ERROR_NETWORK && strstr(api->message(solver), "node 1"));

    gain[0] = 0;
    assert(api->solve_extended(solver, &network, &extension, NULL) == PWLNET_ERROR_NETWORK);
    assert(strstr(api->message(solver), "arc 0: the gain is 0") && !api->result(solver));
    supply_max[0] = -1;
    assert(api->solve_extended(solver, &network, &extension, NULL) == PWLNET_ERROR_NETWORK);
    assert(strstr(api->message(solver), "node 0: the range is upside down"));
    extension.size = 0;
    assert(api->solve_extended(solver, &network, &extension, NULL) == PWLNET_ERROR_NETWORK);
    assert(strstr(api->message(solver), "extension.size"));
}
#endif

int main(void)
{
    const int32_t tail[] = {0, 1, 2};
    const int32_t head[] = {1, 2, 0};
    const int64_t offsets[] = {0, 2, 3, 4};
    double supply[] = {3, 0, -3};
    double slopes[] = {1, 2, 1, 1};
    double ends[] = {2, INFINITY, INFINITY, INFINITY};
    const double lower[] = {0, 0, 0};
    pwlnet_network network = {3, 3, tail, head, supply, offsets, slopes, ends, lower, 0, 0};
    char message[PWLNET_MESSAGE_SIZE];

    signal(SIGINT, SIG_DFL);
    const pwlnet_api *api = pwlnet_embed(NULL, message);
    assert(api && api == pwlnet_embed(NULL, message) && !PyGILState_Check());
    assert(signal(SIGINT, SIG_DFL) == SIG_DFL && !strcmp(setlocale(LC_CTYPE, NULL), "C"));

    pwlnet_solver *solver = api->create();
    assert(!api->result(solver) && !*api->message(solver));
    assert(api->solve(solver, &network, NULL) == PWLNET_OK && api->result(solver)->objective == 7);
    assert(api->resolve(solver, &network, NULL) == PWLNET_OK && api->result(solver)->objective == 7);

    pwlnet_options options = pwlnet_default_options(api);
    options.method = PWLNET_IPM;
    assert(api->resolve(solver, &network, &options) == PWLNET_OK && api->result(solver)->iterations == 0);
    assert(api->solve(solver, &network, &options) == PWLNET_OK && api->result(solver)->iterations > 0);
    network.arcs = 2; /* another size starts cold */
    assert(api->resolve(solver, &network, &options) == PWLNET_OK && api->result(solver)->method == PWLNET_IPM);
    network.arcs = 3;

    int64_t seen = -1;
    options.callback = stop;
    options.callback_data = &seen;
    assert(api->solve(solver, &network, &options) == PWLNET_OK);
    assert(api->result(solver)->status == PWLNET_STOPPED && seen >= 0);

    options.tol = -1;
    assert(api->solve(solver, &network, &options) == PWLNET_ERROR_OPTIONS && strstr(api->message(solver), "tol"));
    assert(!api->result(solver));
    options = pwlnet_default_options(api);
    options.size = 0;
    assert(api->solve(solver, &network, &options) == PWLNET_ERROR_OPTIONS && strstr(api->message(solver), "size"));
    options.size = sizeof options + 8;
    assert(api->solve(solver, &network, &options) == PWLNET_ERROR_OPTIONS);
    options.tol = 0.5;
    api->fill_options(&options, offsetof(pwlnet_options, tol));
    assert(options.tol == 0.5);

    slopes[1] = 0;
    assert(api->solve(solver, &network, NULL) == PWLNET_ERROR_NETWORK);
    assert(strstr(api->message(solver), "arc 0: the cost is not convex"));
    assert(api->solve(solver, NULL, NULL) == PWLNET_ERROR_NETWORK);
    assert(api->solve(NULL, &network, NULL) == PWLNET_ERROR_MEMORY && !api->result(NULL) && *api->message(NULL));

    slopes[1] = 2;
    slopes[3] = -9;
    assert(api->resolve(solver, &network, NULL) == PWLNET_OK && !*api->message(solver));
    assert(api->result(solver)->status == PWLNET_UNBOUNDED && api->result(solver)->cycle_size == 3);
    supply[0] = 4;
    assert(api->resolve(solver, &network, NULL) == PWLNET_OK);
    assert(api->result(solver)->status == PWLNET_INFEASIBLE && api->result(solver)->cut_size == 3);
#if PWLNET_API_VERSION >= 2
    check_extension(api, solver);
#endif

    api->destroy(solver);
    api->destroy(NULL);
    return 0;
}
