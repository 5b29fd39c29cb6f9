/* Decodes a recording, measures what tape and deck have done to its signal, and says what to try.
 *
 * The decoded bits give the square wave that the computer wrote, and most figures compare the recording with
 * it. A figure that could not be measured is NAN. Chunk sizes and threads never change the result. */
#ifndef TAPE_ANALYSIS_H
#define TAPE_ANALYSIS_H

#include <tape/audio.h>
#include <tape/file.h>

TAPE_BEGIN_DECLS

typedef struct tape_analyzer tape_analyzer;

typedef struct tape_analyzer_options {
    size_t struct_size;
    const tape_format *format; /* NULL for all */
    const char *pattern;       /* for tape_file_matches, or NULL for all; it must outlive the analyzer */
    int32_t channel;           /* from 0, or TAPE_NONE for all */
    uint32_t threads;          /* 0 for as many as are of use */
    double start_time;         /* of the first frame */

    /* For tape_analyzer_read. */
    double end_time; /* 0 or INFINITY for the end of the source */
    void *context;
    tape_progress_callback *on_progress;
} tape_analyzer_options;

#define TAPE_ANALYZER_OPTIONS_INIT                                                                           \
    {                                                                                                        \
        sizeof(tape_analyzer_options), NULL, NULL, TAPE_NONE, 1, 0.0, 0.0, NULL, NULL                        \
    }

typedef enum tape_trait {
    TAPE_TRAIT_LEVEL,
    TAPE_TRAIT_CLIPPING,
    TAPE_TRAIT_NOISE,
    TAPE_TRAIT_DISTORTION,
    TAPE_TRAIT_HUM,
    TAPE_TRAIT_SPEED,
    TAPE_TRAIT_WOW,
    TAPE_TRAIT_FLUTTER,
    TAPE_TRAIT_TREBLE,
    TAPE_TRAIT_BASS,
    TAPE_TRAIT_PHASE,
    TAPE_TRAIT_DUTY,
    TAPE_TRAIT_DROPOUTS,
    TAPE_TRAIT_CLICKS,
    TAPE_TRAIT_DAMAGE,    /* a file is not whole */
    TAPE_TRAIT_UNDECODED, /* there is a signal that gave no file */
    TAPE_TRAIT_NO_SIGNAL,
    TAPE_TRAIT_BUZZ,
    TAPE_TRAIT_WHINE,
    TAPE_TRAIT_MICROPHONE,
    TAPE_TRAIT_STICKING,
    TAPE_TRAIT_OLDER_RECORDING,
    TAPE_TRAIT_DIRECTION /* the tape ran backwards; only a tape_adviser finds that */
} tape_trait;

/* One channel over one stretch of time. "The signal" is the square wave before it lost bass and treble. */
typedef struct tape_measurement_info {
    uint32_t channel;
    double level_db; /* rms without hum, against full scale */
    double peak_db;
    double clipped_percent; /* of the samples */
    double snr_db;          /* the signal over all else that is heard with it, hum and clicks aside */
    double pause_snr_db;    /* the signal over the quietest moment in or near it */
    double hum_db;          /* against the signal; NAN if there is none to be found */
    double hum_hz;          /* 50 or 60 */
    double speed;           /* as in tape_file_info */
    double wow_percent;     /* peak speed error below 7 Hz: that of a sine of the same power */
    double flutter_percent; /* the same above 7 Hz */
    double treble_loss_db;  /* at 5 kHz */
    double bass_corner_hz;
    double phase_degrees; /* by which all frequencies are advanced, -90 to 90 whatever the polarity */
    double duty_percent;  /* the high level's share of the shortest period; 50 is even */
    uint32_t dropouts;    /* dips of more than 6 dB within blocks */
    double deepest_dropout_db;
    double clicks_per_second;

    /* Each of the rest is NAN unless its cause was found. Levels are against the signal as it is heard. */
    double buzz_db;  /* harmonics of the mains from 230 Hz up */
    double whine_db; /* the strongest other tone that lasts through data and pauses */
    double whine_hz;
    double echo_db;    /* echoes of 4 to 60 ms, as in a room */
    double beneath_db; /* another computer signal, in the pauses and beneath the file */
    double
        squeal_percent;  /* peak swing of the speed at 500 to 3000 Hz; slow formats show only a part of it */
    double jerk_percent; /* speed that is lost for moments */
} tape_measurement_info;

typedef struct tape_advice_info {
    tape_trait trait;
    double severity;  /* 0 is just worth a word; near 1 files begin to fail */
    int32_t file;     /* the index of the file that suffers most, or TAPE_NONE */
    const char *text; /* a sentence without a final stop */
} tape_advice_info;

/* A tone in Hz, or the time between two edges in seconds. */
typedef struct tape_peak {
    double value;
    double share; /* of the power, or of the intervals */
} tape_peak;

/* Brightness from 0 to 255, row by row from the bottom. */
typedef struct tape_picture {
    const uint8_t *pixels; /* NULL if there is none */
    uint32_t width;
    uint32_t height;
} tape_picture;

/* A stretch of one channel that sounds like a computer, between two pauses. */
typedef struct tape_passage_info {
    uint32_t channel;
    double begin;
    double end;
    bool decoded;           /* a file was found in it, on any channel */
    const tape_peak *tones; /* the strongest first */
    size_t tone_count;
    const tape_peak *intervals; /* the commonest first */
    size_t interval_count;
    tape_picture eye; /* the waveforms around many edges, laid over each other */
    tape_picture equalised_eye;
} tape_passage_info;

/* One channel from end to end. The columns divide the recording's time evenly. */
typedef struct tape_overview_info {
    const tape_measurement_info *measurement; /* of all its signal; without speed, wow and flutter */
    tape_picture spectrogram;                 /* has the columns; 70 dB from dark to bright */
    double top_hz;                            /* of the spectrogram, which starts at 0 */
    double column_seconds;
    const float *level_db;      /* a value a column */
    const float *slowest_speed; /* likewise; NAN outside files */
    const float *fastest_speed;
    const uint32_t *interval_counts; /* bin i holds the intervals near shortest_interval * interval_ratio^i */
    size_t interval_bins;
    double shortest_interval;
    double interval_ratio;
} tape_overview_info;

/* The waveform around the worst moment of a block. Values run from -127 to 127. */
typedef struct tape_spot_info {
    double time; /* at the middle of both views */
    const int8_t *lows;
    const int8_t *highs;
    size_t columns; /* of that outline */
    double outline_seconds;
    const int8_t *close_up;
    size_t close_up_size;
    double close_up_seconds;
} tape_spot_info;

typedef struct tape_analysis_info {
    double begin;
    double end;
    size_t file_count;
    size_t passage_count;
    size_t advice_count;   /* 0 if there is nothing to improve */
    uint32_t best_channel; /* the one that gave most files */
} tape_analysis_info;

/* `options` may be NULL. */
TAPE_API tape_result tape_analyzer_create(const tape_analyzer_options *options, uint32_t sample_rate,
                                          uint32_t channels, tape_analyzer **analyzer, tape_error *error);
TAPE_API void tape_analyzer_destroy(tape_analyzer *analyzer);

/* Takes interleaved samples, with full scale at 1. After a failure only tape_analyzer_destroy is left. */
TAPE_API tape_result tape_analyzer_feed(tape_analyzer *analyzer, const float *samples, size_t frames,
                                        tape_error *error);

/* Feeds it the source from start_time to end_time. If reading the source fails or on_progress stops it,
 * tape_analyzer_finish still measures what came before. */
TAPE_API tape_result tape_analyzer_read(tape_analyzer *analyzer, tape_source *source, tape_error *error);

TAPE_API tape_result tape_analyzer_finish(tape_analyzer *analyzer, tape_error *error);

/* The results. Each is NULL before tape_analyzer_finish, past the last index, and for a channel not read. */
TAPE_API const tape_analysis_info *tape_analyzer_get_info(const tape_analyzer *analyzer);

/* In tape order. Each save of a file is judged alone. */
TAPE_API const tape_file *tape_analyzer_get_file(const tape_analyzer *analyzer, size_t index);
TAPE_API const tape_measurement_info *tape_analyzer_get_measurement(const tape_analyzer *analyzer,
                                                                    size_t file, uint32_t channel);

/* The most useful first. */
TAPE_API const tape_advice_info *tape_analyzer_get_advice(const tape_analyzer *analyzer, size_t index);

/* Channel by channel, in tape order. */
TAPE_API const tape_passage_info *tape_analyzer_get_passage(const tape_analyzer *analyzer, size_t index);
TAPE_API const tape_overview_info *tape_analyzer_get_overview(const tape_analyzer *analyzer,
                                                              uint32_t channel);

/* Also NULL if the signal shows no fault in that block. */
TAPE_API const tape_spot_info *tape_analyzer_get_spot(const tape_analyzer *analyzer, size_t file,
                                                      size_t block);

/* The word for a trait in reports, such as "treble". */
TAPE_API const char *tape_trait_name(tape_trait trait);

TAPE_END_DECLS

#endif
