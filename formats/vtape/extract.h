/* From a V-Tape frame's place on the track to an assessed block. */
#ifndef TK_FORMATS_VTAPE_EXTRACT_H
#define TK_FORMATS_VTAPE_EXTRACT_H

#include "vtape/locate.h"

/* In nats, against a header that the neighbours call for. */
#define VTAPE_CONTRADICTION (-40.0F)

/* Extracts and assesses a frame with `size` bytes of data, which take up `slip` cells too many. */
bool tk_vtape_extract(tk_framer *framer, const tk_vtape_place *place, size_t size, int64_t slip,
                      tk_block *block);

/* Gives a frame the header that `model` calls for. Its flag is certain only if the model comes later. */
void tk_vtape_infer_header(tk_framer *framer, tk_block *block, const uint8_t *model, bool model_is_later,
                           bool disk);

#endif
