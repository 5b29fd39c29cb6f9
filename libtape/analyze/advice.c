#include "analyze/advice.h"

#include "core/base.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define FAILED_FILE_WEIGHT 2.0 /* what ails a file that is not whole comes first */
#define GRAVE_SEVERITY 0.9     /* an ordinary old cassette stays below it */
#define HISS_MARGIN_DB 8.0     /* if the pauses are this much quieter, what is received is not hiss */
#define CLIPPED_HISS_MARGIN_DB 2.0

typedef struct rule {
    const char *name;
    double fair;        /* a good tape on a good deck stays on this side */
    double bad;         /* files begin to fail */
    const char *before; /* the figure */
    const char *after;
    uint32_t symptoms; /* a bit for each trait that this one explains, and so silences */
} rule;

#define BIT(trait) (1U << TAPE_TRAIT_##trait)
#define HEARD_AS_NOISE (BIT(NOISE) | BIT(DISTORTION) | BIT(CLICKS))

static const rule rules[TK_TRAITS] = {
    [TAPE_TRAIT_LEVEL] = {"level", 30, 70, "the level peaks ",
                          " dB below full scale: turn up the deck or the input", 0},
    [TAPE_TRAIT_CLIPPING] = {"clipping", 0.5, 40, "clipping flattens ",
                             " % of the samples: turn down the deck or the input", 0},
    [TAPE_TRAIT_NOISE] = {"noise", 31, 6, "noise is only ",
                          " dB below the signal: clean the head, turn up the deck rather than the input, or "
                          "merge several captures",
                          0},
    [TAPE_TRAIT_DISTORTION] =
        {"distortion", 20, 4, "distortion or crosstalk is only ",
         " dB below the signal: turn the deck down, switch off its effects, or try another", 0},
    [TAPE_TRAIT_HUM] =
        {"hum", -42, 14, "mains hum is at ",
         " dB against the signal: check the cable's shield, or run the deck or the computer on "
         "batteries",
         0},
    [TAPE_TRAIT_SPEED] = {"speed", 1.8, 30, "the speed is ",
                          ": a real machine may refuse it; set the deck's speed, or restore the tape", 0},
    [TAPE_TRAIT_WOW] = {"wow", 0.42, 8, "wow sways the speed by ",
                        " %: wind the tape through once, and check the belt and the pinch roller", 0},
    [TAPE_TRAIT_FLUTTER] = {"flutter", 0.8, 10, "flutter shakes the speed by ",
                            " %: clean the capstan and the pinch roller, or try another deck", 0},
    [TAPE_TRAIT_TREBLE] = {"treble", 2.8, 22, "treble is ",
                           " dB down at 5 kHz: adjust the azimuth, or clean the head", 0},
    [TAPE_TRAIT_BASS] = {"bass", 220, 2200, "bass is cut below ",
                         " Hz: use the line input, and switch off tone controls and voice filters", 0},
    [TAPE_TRAIT_PHASE] = {"phase", 12, 90, "the phase is turned by ",
                          " degrees: a real machine may refuse it; try another deck, or restore the tape", 0},
    [TAPE_TRAIT_DUTY] = {"duty", 3, 25, "the duty cycle is ",
                         " % instead of 50: demagnetise the head, or restore the tape for a real machine", 0},
    [TAPE_TRAIT_DROPOUTS] = {"dropouts", 6, 30, "dropouts take up to ",
                             " dB of the signal: clean the head, and merge a second capture", 0},
    [TAPE_TRAIT_CLICKS] =
        {"clicks", 1, 8, "clicks come ",
         " times a second: move away from motors and switches, check the plugs, and merge a "
         "second capture",
         0},
    [TAPE_TRAIT_DAMAGE] = {"damage", 0, 0,
                           "not every file is whole: capture the tape again, and merge the captures", "", 0},
    [TAPE_TRAIT_UNDECODED] =
        {"undecoded", 0, 0,
         "a signal gave no file: it is too worn, or of a format that is not known; its tones and intervals "
         "may tell, and 'tapekit list' says if it needs --speed or --reverse",
         "", 0},
    [TAPE_TRAIT_NO_SIGNAL] =
        {"no-signal", 0, 0,
         "no computer signal was found: check the cable, the input and the side of the tape", "", 0},
    [TAPE_TRAIT_BUZZ] = {"buzz", -40, -8, "a power supply's buzz is at ",
                         " dB against the signal: run the deck or the computer on batteries, try another "
                         "power supply, or put a ground loop isolator in the cable",
                         HEARD_AS_NOISE | BIT(HUM)},
    [TAPE_TRAIT_WHINE] = {"whine", -40, -4, "a steady whine, as from USB, is at ",
                          " dB against the signal: use another USB port or sound card, power the deck from "
                          "batteries, or turn up the deck rather than the input",
                          HEARD_AS_NOISE},
    [TAPE_TRAIT_MICROPHONE] = {"microphone", -40, -12, "a room's echoes are at ",
                               " dB against the signal, so a microphone has recorded it: connect the deck "
                               "with a cable, and choose the line input",
                               HEARD_AS_NOISE | BIT(BASS) | BIT(PHASE) | BIT(FLUTTER)},
    [TAPE_TRAIT_STICKING] = {"sticking", 0, 15, "the tape sticks, which jerks its speed by ",
                             " %: wind it through and back, clean the head and the guides, and if it still "
                             "sticks or squeals, move it to a new shell",
                             HEARD_AS_NOISE | BIT(WOW) | BIT(FLUTTER)},
    [TAPE_TRAIT_OLDER_RECORDING] = {"older-recording", -35, -10,
                                    "an older recording, or the other side, lies beneath at ",
                                    " dB: read each channel of a stereo deck alone, since the erase head may "
                                    "have missed one edge, or merge captures from two decks",
                                    HEARD_AS_NOISE},
    [TAPE_TRAIT_DIRECTION] = {"direction", 0, 0, "", "", 0},
};

const char *tape_trait_name(tape_trait trait)
{
    return (size_t)trait < TK_TRAITS ? rules[trait].name : "other";
}

typedef struct finding {
    tape_trait trait;
    double value; /* on the rule's scale */
    double shown;
    const char *unit;
} finding;

/* With a decimal if it is small. Written with integers, which no locale changes. */
static void word(char *text, const finding *found)
{
    const rule *own = &rules[found->trait];
    const long tenths = lround(fabs(found->shown) * 10);
    if (tenths < 100 && tenths % 10 != 0) {
        snprintf(text, TK_ADVICE_SIZE, "%s%s%ld.%ld%s%s", own->before, found->shown < 0 ? "-" : "",
                 tenths / 10, tenths % 10, found->unit, own->after);
    } else {
        snprintf(text, TK_ADVICE_SIZE, "%s%ld%s%s", own->before, lround(found->shown), found->unit,
                 own->after);
    }
}

void tk_advice_consider(tk_advice *advice, const tape_measurement_info *measurement,
                        const tape_file_info *file, int32_t index)
{
    const tape_measurement_info *m = measurement;
    const double snr = isnan(m->snr_db) ? m->pause_snr_db : m->snr_db;
    const bool is_clipped = m->clipped_percent > rules[TAPE_TRAIT_CLIPPING].fair;
    const bool is_hiss = !(m->pause_snr_db > snr + (is_clipped ? CLIPPED_HISS_MARGIN_DB : HISS_MARGIN_DB));
    const double off_speed = 100 * fabs((file != NULL ? file->speed : NAN) - 1);
    const double sticking = fmax(m->squeal_percent, m->jerk_percent);
    const finding findings[] = {
        {TAPE_TRAIT_LEVEL, -m->peak_db, -m->peak_db, ""},
        {TAPE_TRAIT_CLIPPING, m->clipped_percent, m->clipped_percent, ""},
        {is_hiss ? TAPE_TRAIT_NOISE : TAPE_TRAIT_DISTORTION, snr, snr, ""},
        {TAPE_TRAIT_HUM, m->hum_db, m->hum_db, ""},
        {TAPE_TRAIT_SPEED, off_speed, off_speed,
         file != NULL && file->speed > 1 ? " % too high" : " % too low"},
        {TAPE_TRAIT_WOW, m->wow_percent, m->wow_percent, ""},
        {TAPE_TRAIT_FLUTTER, m->flutter_percent, m->flutter_percent, ""},
        {TAPE_TRAIT_TREBLE, m->treble_loss_db, m->treble_loss_db, ""},
        {TAPE_TRAIT_BASS, m->bass_corner_hz, m->bass_corner_hz, ""},
        {TAPE_TRAIT_PHASE, fabs(m->phase_degrees), fabs(m->phase_degrees), ""},
        {TAPE_TRAIT_DUTY, fabs(m->duty_percent - 50), m->duty_percent, ""},
        {TAPE_TRAIT_DROPOUTS, m->deepest_dropout_db, m->deepest_dropout_db, ""},
        {TAPE_TRAIT_CLICKS, m->clicks_per_second, m->clicks_per_second, ""},
        {TAPE_TRAIT_BUZZ, m->buzz_db, m->buzz_db, ""},
        {TAPE_TRAIT_WHINE, m->whine_db, m->whine_db, ""},
        {TAPE_TRAIT_MICROPHONE, m->echo_db, m->echo_db, ""},
        {TAPE_TRAIT_STICKING, sticking, sticking, ""},
        {TAPE_TRAIT_OLDER_RECORDING, m->beneath_db, m->beneath_db, ""},
    };
    const bool failed = file != NULL && !tape_status_is_whole(file->status);
    uint32_t explained = 0;
    for (const finding *found = findings; found < findings + TK_COUNT_OF(findings); found++) {
        explained |= isfinite(found->value) ? rules[found->trait].symptoms : 0;
    }
    for (const finding *found = findings; found < findings + TK_COUNT_OF(findings); found++) {
        const rule *own = &rules[found->trait];
        const double severity =
            (found->value - own->fair) / (own->bad - own->fair) * (failed ? FAILED_FILE_WEIGHT : 1);
        if (isfinite(severity) && (explained >> found->trait & 1) == 0 &&
            severity > advice->list[found->trait].severity) {
            word(advice->texts[found->trait], found);
            advice->list[found->trait] =
                (tape_advice_info){found->trait, severity, index, advice->texts[found->trait]};
        }
    }
    if (failed) {
        tk_advice_mention(advice, TAPE_TRAIT_DAMAGE, 0, index);
    }
}

void tk_advice_mention(tk_advice *advice, tape_trait trait, double severity, int32_t index)
{
    if (advice->list[trait].text == NULL) {
        advice->list[trait] = (tape_advice_info){trait, severity, index, rules[trait].before};
    }
}

bool tk_advice_explains_failure(const tape_advice_info *advice)
{
    const uint32_t harmless =
        BIT(SPEED) | BIT(PHASE) | BIT(DUTY) | BIT(DAMAGE) | BIT(UNDECODED) | BIT(NO_SIGNAL);
    return rules[advice->trait].symptoms != 0 ||
           ((harmless >> advice->trait & 1) == 0 && advice->severity >= GRAVE_SEVERITY);
}

static int by_use(const void *first, const void *second)
{
    const tape_advice_info *a = first;
    const tape_advice_info *b = second;
    if (a->severity != b->severity) {
        return a->severity > b->severity ? -1 : 1;
    }
    return (int)a->trait - (int)b->trait;
}

size_t tk_advice_sort(tk_advice *advice)
{
    size_t count = 0;
    for (size_t i = 0; i < TK_TRAITS; i++) {
        if (advice->list[i].text != NULL) {
            advice->list[count++] = advice->list[i];
        }
    }
    qsort(advice->list, count, sizeof *advice->list, by_use);
    return count;
}
