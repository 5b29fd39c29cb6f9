#include "recover/verdict/llr.h"

#include <math.h>

#define TRUST 0.85F      /* share of an LLR that is believed up to the knee */
#define TRUST_KNEE 10.0F /* nats; errors rarer than this cannot be counted to check the receiver's claim */
#define TRUST_BEYOND 0.55F

float tk_llr_cost(float llr)
{
    const float size = fabsf(llr);
    return size <= TRUST_KNEE ? TRUST * size : TRUST * TRUST_KNEE + TRUST_BEYOND * (size - TRUST_KNEE);
}
