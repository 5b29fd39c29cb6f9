/* All of libtape. <tape/base.h> has the conventions. */
#ifndef TAPE_TAPE_H
#define TAPE_TAPE_H

#include <tape/adviser.h>
#include <tape/align.h>
#include <tape/analysis.h>
#include <tape/audio.h>
#include <tape/base.h>
#include <tape/basic.h>
#include <tape/container.h>
#include <tape/crosscheck.h>
#include <tape/decoder.h>
#include <tape/device.h>
#include <tape/encoder.h>
#include <tape/exporter.h>
#include <tape/fcb.h>
#include <tape/file.h>
#include <tape/format.h>
#include <tape/inspect.h>
#include <tape/limits.h>
#include <tape/part.h>
#include <tape/report.h>
#include <tape/shelf.h>
#include <tape/unread.h>
#include <tape/verifier.h>

#endif
