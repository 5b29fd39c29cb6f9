/* cli_find_files. Worker threads take the tapes in turn, and the calling thread hands out their files in
 * order, so that the output is the same for any number of threads. */
#include "console/heap.h"
#include "console/message.h"
#include "input/pass.h"
#include "libtape/platform/io.h"
#include "libtape/platform/thread.h"

#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

enum {
    MAX_WAITING_FILES = 64, /* bounds the memory of workers that are ahead */
    REDRAWS_PER_SECOND = 8
};

typedef struct found_file {
    struct found_file *next;
    const cli_recording *recording;
    tape_file *file;
} found_file;

typedef struct scan_state scan_state;

/* One tape: a recording, or with --merge all of them. */
typedef struct tape_job {
    scan_state *scan;
    cli_pass pass;

    /* Under the scan's lock. */
    found_file *first;
    found_file **end;
    const cli_recording *playing;
    double share;
    double seconds;
    bool done;
} tape_job;

struct scan_state {
    const cli_search *search;
    const cli_listener *listener;
    cli_report *report;
    cli_recording *recordings;
    size_t recording_count;
    tape_job *jobs;
    size_t job_count;

    tk_mutex lock;
    tk_condition changed;
    size_t next_job;
    size_t waiting_files;
    const tape_job *shown; /* the job whose files are being handed out */
    bool cancelled;
};

static bool queue_file(void *context, const cli_recording *recording, tape_file *file)
{
    tape_job *job = context;
    scan_state *scan = job->scan;
    found_file *found = cli_allocate(sizeof *found);
    *found = (found_file){NULL, recording, file};
    tk_mutex_lock(&scan->lock);
    while (!scan->cancelled && scan->waiting_files >= MAX_WAITING_FILES &&
           (job != scan->shown || job->first != NULL)) {
        tk_condition_wait(&scan->changed, &scan->lock);
    }
    *job->end = found;
    job->end = &found->next;
    scan->waiting_files++;
    bool wanted = !scan->cancelled;
    tk_condition_broadcast(&scan->changed);
    tk_mutex_unlock(&scan->lock);
    return wanted;
}

static bool note_progress(void *context, const cli_recording *recording, double share, double seconds)
{
    tape_job *job = context;
    tk_mutex_lock(&job->scan->lock);
    job->playing = recording;
    job->share = share;
    job->seconds = seconds;
    bool wanted = !job->scan->cancelled;
    tk_mutex_unlock(&job->scan->lock);
    return wanted;
}

static void work(void *context)
{
    scan_state *scan = context;
    tk_mutex_lock(&scan->lock);
    while (!scan->cancelled && scan->next_job < scan->job_count) {
        tape_job *job = &scan->jobs[scan->next_job++];
        tk_mutex_unlock(&scan->lock);
        cli_pass_run(&job->pass);
        tk_mutex_lock(&scan->lock);
        job->done = true;
        tk_condition_broadcast(&scan->changed);
    }
    tk_mutex_unlock(&scan->lock);
}

static void draw_progress(const scan_state *scan, const tape_job *job)
{
    if (job->playing == NULL) {
        return;
    }
    double share = ((double)(job->playing - scan->recordings) + (job->share > 1 ? 1 : job->share)) /
                   (double)scan->recording_count;
    cli_progress(cli_input_name(job->playing->path), share, job->seconds);
}

static double next_redraw(void)
{
    return tk_monotonic_seconds() + 1.0 / REDRAWS_PER_SECOND;
}

/* NULL once the job has ended. */
static found_file *await_file(scan_state *scan, tape_job *job)
{
    double redraw = next_redraw();
    tk_mutex_lock(&scan->lock);
    scan->shown = job;
    tk_condition_broadcast(&scan->changed);
    while (job->first == NULL && !job->done) {
        if (!tk_condition_wait_until(&scan->changed, &scan->lock, redraw)) {
            draw_progress(scan, job);
            redraw = next_redraw();
        }
    }
    found_file *found = job->first;
    if (found != NULL) {
        job->first = found->next;
        job->end = job->first != NULL ? job->end : &job->first;
        scan->waiting_files--;
        tk_condition_broadcast(&scan->changed);
    }
    tk_mutex_unlock(&scan->lock);
    return found;
}

cli_status cli_tell_of_recording(cli_report *report, const cli_recording *recording)
{
    const json_t *notes = json_object_get(recording->facts, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++) {
        cli_warn("%s: %s", cli_input_name(recording->path), json_string_value(json_array_get(notes, i)));
    }
    bool failed = recording->error.code != TAPE_OK;
    json_t *entry = json_pack("{soso}", "path", cli_json_text(recording->path), "error",
                              cli_json_text(failed ? recording->error.message : NULL));
    if (recording->facts != NULL) {
        json_object_update(entry, recording->facts);
    }
    cli_report_append(report, "recordings", entry);
    if (!failed) {
        return CLI_WHOLE;
    }
    cli_fail_with(recording->path, &recording->error);
    if (tk_io_is_folder(recording->path)) {
        cli_note("Name the recordings in it, such as %s/*.wav.", recording->path);
    }
    return CLI_FAILED;
}

static void tell_of_empty_tape(const cli_pass *pass, size_t passed_over)
{
    const cli_search *search = pass->search;
    const char *name = pass->recording_count == 1 ? cli_input_name(pass->recordings->path) : "the recordings";
    if (passed_over > 0) {
        cli_note("%s: %s found, but none is named '%s'; 'tapekit list' shows the names", name,
                 cli_count(passed_over, "file").text, search->pattern);
    } else if (search->format != NULL || search->channel != TAPE_NONE || search->from > 0 ||
               isfinite(search->to)) {
        cli_note("%s: no files found; try without --format, --channel, --from and --to", name);
    } else {
        cli_note("%s: no files found; 'tapekit analyze' shows what the signal is like", name);
    }
}

/* False if the listener has had enough, or memory has run out: half a tape must not pass for a whole one. */
static bool hand_out(scan_state *scan, tape_job *job, cli_status *status)
{
    const cli_listener *listener = scan->listener;
    size_t matching = 0;
    size_t passed_over = 0;
    bool wanted = true;
    for (found_file *found; wanted && (found = await_file(scan, job)) != NULL; free(found)) {
        if (scan->search->pattern == NULL || tape_file_matches(found->file, scan->search->pattern)) {
            matching++;
            wanted = listener->on_file(listener->context, found->recording->path, found->file);
        } else {
            passed_over++;
        }
        tape_file_destroy(found->file);
    }
    if (!wanted) {
        return false;
    }
    cli_status own = CLI_WHOLE;
    for (size_t i = 0; i < job->pass.recording_count; i++) {
        own = cli_worst(own, cli_tell_of_recording(scan->report, &job->pass.recordings[i]));
        wanted &= job->pass.recordings[i].error.code != TAPE_ERROR_MEMORY;
    }
    if (!wanted) {
        return false;
    }
    if (matching == 0 && own == CLI_WHOLE) {
        tell_of_empty_tape(&job->pass, passed_over);
        own = CLI_FLAWED;
    }
    *status = cli_worst(*status, own);
    return listener->on_tape_end == NULL ||
           listener->on_tape_end(listener->context, job->pass.recordings->path);
}

static double weight_of(const char *path)
{
    tk_io_status file;
    return tk_io_stat(path, &file) && file.size > 0 ? (double)file.size : 1;
}

/* Each tape gets threads by its share of the work: many short ones get one each, a long one gets all. */
static void plan_jobs(scan_state *scan, uint32_t threads)
{
    double total = 0;
    for (size_t i = 0; i < scan->job_count; i++) {
        total += weight_of(scan->recordings[i].path);
    }
    for (size_t i = 0; i < scan->job_count; i++) {
        tape_job *job = &scan->jobs[i];
        double share = fmin(weight_of(scan->recordings[i].path) / total, 1);
        job->scan = scan;
        job->end = &job->first;
        job->pass = (cli_pass){.search = scan->search,
                               .recordings = &scan->recordings[i],
                               .recording_count = scan->recording_count / scan->job_count,
                               .threads = (uint32_t)ceil(share * threads),
                               .context = job,
                               .on_file = queue_file,
                               .on_progress = note_progress};
    }
}

static cli_status run_jobs(scan_state *scan, uint32_t threads)
{
    tk_thread workers[TAPE_MAX_THREADS];
    size_t started = 0;
    int cause = 0;
    while (started < threads && started < scan->job_count &&
           (cause = tk_thread_start(&workers[started], work, scan)) == 0) {
        started++;
    }
    if (started == 0) {
        return cli_fail("cannot start a thread: %s", strerror(cause));
    }
    cli_status status = CLI_WHOLE;
    for (size_t i = 0; i < scan->job_count; i++) {
        if (!hand_out(scan, &scan->jobs[i], &status)) {
            scan->report->interrupted = true;
            status = CLI_FAILED;
            break;
        }
    }
    tk_mutex_lock(&scan->lock);
    scan->cancelled = true;
    tk_condition_broadcast(&scan->changed);
    tk_mutex_unlock(&scan->lock);
    while (started > 0) {
        tk_thread_join(&workers[--started]);
    }
    return status;
}

static void clear_scan(scan_state *scan)
{
    for (size_t i = 0; i < scan->job_count; i++) {
        for (found_file *found = scan->jobs[i].first, *next; found != NULL; found = next) {
            next = found->next;
            tape_file_destroy(found->file);
            free(found);
        }
    }
    for (size_t i = 0; i < scan->recording_count; i++) {
        json_decref(scan->recordings[i].facts);
    }
    free(scan->jobs);
    free(scan->recordings);
    tk_condition_destroy(&scan->changed);
    tk_mutex_destroy(&scan->lock);
}

cli_status cli_find_files(const cli_search *search, cli_paths recordings, const cli_listener *listener,
                          cli_report *report)
{
    if (search->to <= search->from) {
        return cli_fail("--to must be later than --from");
    }
    scan_state scan = {.search = search,
                       .listener = listener,
                       .report = report,
                       .recordings = cli_allocate(recordings.count * sizeof *scan.recordings),
                       .recording_count = recordings.count,
                       .jobs = cli_allocate(recordings.count * sizeof *scan.jobs),
                       .job_count = search->merge && recordings.count > 0 ? 1 : recordings.count};
    tk_mutex_init(&scan.lock);
    tk_condition_init(&scan.changed);
    for (size_t i = 0; i < recordings.count; i++) {
        scan.recordings[i].path = recordings.items[i];
    }
    uint32_t threads = cli_thread_count(search);
    plan_jobs(&scan, threads);
    cli_status status = run_jobs(&scan, threads);
    cli_clear_status_line();
    clear_scan(&scan);
    return status;
}
