#ifndef PWLNET_VALIDATE_H
#define PWLNET_VALIDATE_H

#include "pwlnet.h"

/* The first fault found in a network. */
typedef struct {
    int32_t arc, node; /* the place, -1 where it does not apply */
    char message[PWLNET_MESSAGE_SIZE];
} pwlnet_fault;

/* Each returns PWLNET_OK, or an error with `fault` filled in. */
pwlnet_error pwlnet_validate_network(const pwlnet_network *network, const pwlnet_extension *extension,
                                     pwlnet_fault *fault);
pwlnet_error pwlnet_validate_options(const pwlnet_options *options, const pwlnet_network *network, pwlnet_fault *fault);

#endif
