#include "receiver/model/reception.h"

#include "receiver/model/tuning.h"

#include <math.h>

void tk_reception_reset(tk_reception *reception)
{
    reception->symbols.count = 0;
    reception->sure = true;
    reception->dismissed = false;
    reception->tone_begin = NAN;
}

bool tk_reception_overrules(const tk_reception *own, const tk_reception *handed)
{
    if (own->symbols.count == 0 || tk_signal_models_alike(&own->model, &handed->model)) {
        return false;
    }
    const bool faster = own->model.code == handed->model.code && own->model.unit < handed->model.unit;
    return own->snr > (faster ? FASTER_OVERRULE_SNR_RATIO : OTHER_OVERRULE_SNR_RATIO) * handed->snr;
}
