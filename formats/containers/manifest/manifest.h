/* The manifest, which docs/manifest.md describes: manifest.c writes it and manifest_read.c reads it. */
#ifndef TK_FORMATS_CONTAINERS_MANIFEST_MANIFEST_H
#define TK_FORMATS_CONTAINERS_MANIFEST_MANIFEST_H

#include "containers/import.h"

#define TK_MANIFEST_KIND "tapekit manifest"
#define TK_MANIFEST_VERSION 1

const char *tk_manifest_role_name(tape_block_role role);

bool tk_manifest_recognise(const uint8_t *bytes, size_t size);
tape_result tk_manifest_read(tk_import *import);

#endif
