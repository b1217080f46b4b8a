#include "plan/sifting.h"

void pwlnet_sifting_init(pwlnet_sifting *sifting, const pwlnet_network *network, const pwlnet_verdict *verdict)
{
    sifting->verdict = *verdict;
    sifting->verdict.presolve = &sifting->set.presolve;
    pwlnet_attempt_init(&sifting->attempt, &sifting->verdict, NULL, NULL);
    sifting->attempt.working_set = &sifting->set;
    pwlnet_working_set_init(&sifting->set, network, verdict->monitor, verdict->arena);
}

void pwlnet_sifting_start(pwlnet_sifting *sifting, const double *flow, const double *potential)
{
    pwlnet_working_set *set = &sifting->set;
    pwlnet_arena *arena = sifting->verdict.arena;
    const double *prices = potential ? potential : PWLNET_ZEROS(arena, double, set->network->nodes);
    if (pwlnet_verdict_has_halted(&sifting->verdict))
        return;
    if (flow)
        pwlnet_working_set_admit_used(set, flow);
    pwlnet_working_set_admit_cheapest(set, prices, set->presolve.threads, arena);
    double *model_flow = flow ? PWLNET_TAKE(arena, double, set->presolve.model.arcs) : NULL;
    if (model_flow)
        pwlnet_presolve_project(&set->presolve, flow, model_flow);
    sifting->attempt.flow = model_flow;
    sifting->attempt.potential = potential;
}
