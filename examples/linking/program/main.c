/* Sends water from a reservoir to a town, directly or by a pump, under growing demand.
 *
 *     cc main.c $(pwlnet config) -o town && ./town
 */
#include <pwlnet_import.h>

#include <stdio.h>

static int count_reports(const pwlnet_progress *progress, void *count)
{
    (void)progress;
    ++*(int *)count;
    return 0;
}

int main(void)
{
    enum { RESERVOIR, PUMP, TOWN };
    const int32_t tail[] = {RESERVOIR, RESERVOIR, PUMP};
    const int32_t head[] = {TOWN, PUMP, TOWN};
    const int64_t offsets[] = {0, 2, 3, 4};
    const double slopes[] = {1, 5, 1, 2};
    const double ends[] = {4, 10, 6, 6};
    const double lower[] = {0, 0, 0};
    double supply[] = {0, 0, 0};
    const pwlnet_network network = {3, 3, tail, head, supply, offsets, slopes, ends, lower, 0, 0};

    char message[PWLNET_MESSAGE_SIZE];
    const pwlnet_api *pwlnet = pwlnet_embed(NULL, message);
    if (!pwlnet) {
        fprintf(stderr, "%s\n", message);
        return 1;
    }

    int reports = 0;
    pwlnet_options options = pwlnet_default_options(pwlnet);
    options.callback = count_reports;
    options.callback_data = &reports;

    pwlnet_solver *solver = pwlnet->create();
    pwlnet_error error = PWLNET_OK;
    for (int demand = 6; demand <= 18; demand += 6) {
        supply[RESERVOIR] = demand;
        supply[TOWN] = -demand;
        error = pwlnet->resolve(solver, &network, &options);
        if (error) {
            fprintf(stderr, "%s\n", pwlnet->message(solver));
            break;
        }
        const pwlnet_result *result = pwlnet->result(solver);
        if (result->status == PWLNET_OPTIMAL)
            printf("demand %d: cost %g, %g pumped\n", demand, result->objective, result->flow[1]);
        else if (result->status == PWLNET_INFEASIBLE)
            printf("demand %d: %g short\n", demand, result->shortfall);
    }
    printf("%d progress reports\n", reports);
    pwlnet->destroy(solver);
    return error != PWLNET_OK;
}
