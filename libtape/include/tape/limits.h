/* What libtape accepts. Past a limit it fails with TAPE_ERROR_LIMIT. Later releases only widen them.
 * Beyond these, a WAV that is not a capture holds 4 GiB. */
#ifndef TAPE_LIMITS_H
#define TAPE_LIMITS_H

#define TAPE_MIN_SAMPLE_RATE 4000
#define TAPE_MAX_SAMPLE_RATE 768000
#define TAPE_MAX_CHANNELS 8
#define TAPE_MAX_THREADS 16
#define TAPE_MAX_CONTAINER_BYTES 67108864 /* also manifests and pulse images */
#define TAPE_MAX_PULSE_IMAGE_SECONDS 14400
#define TAPE_MAX_OVERLAP_SECONDS 30      /* that tape_source_join finds; less at high sample rates */
#define TAPE_MAX_FILES 10000             /* on one tape or in one container */
#define TAPE_MAX_BLOCKS 8192             /* in one file */
#define TAPE_MAX_EDGES 67108864          /* in the signal written for one file */
#define TAPE_MAX_CONTAINER_BLOCKS 524288 /* in all files of one container, missing ones included */
#define TAPE_MAX_MANIFEST_VALUES 4194304 /* JSON values; each takes far more memory than its text */
#define TAPE_ALIGN_MIN_SAMPLE_RATE 22050 /* for tape_aligner, which measures at 5 kHz */

#endif
