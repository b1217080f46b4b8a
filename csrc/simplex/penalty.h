#ifndef PWLNET_PENALTY_H
#define PWLNET_PENALTY_H

#include "model/model.h"

/* A cost for undelivered supply that should beat any path. Only speed depends on its being enough. */
double pwlnet_choose_penalty(const pwlnet_model *model);

#endif
