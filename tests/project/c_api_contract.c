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

    api->destroy(solver);
    api->destroy(NULL);
    return 0;
}
