/* Worker threads take the tapes in turn, and the calling thread hands out their files in order, so that the
 * output is the same for any number of threads. */
#include "input/jobs.h"

#include "console/heap.h"
#include "console/message.h"
#include "input/source.h"
#include "libtape/platform/io.h"
#include "libtape/platform/thread.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>
#include <tape/decoder.h>
#include <tape/limits.h>

#define MAX_WAITING_FILES 64 /* bounds the memory of workers that are ahead */
#define REDRAW_SECONDS 0.125

typedef struct found_file {
    struct found_file *next;
    const cli_source *recording;
    tape_file *file;
} found_file;

typedef struct job_queue job_queue;

/* One tape: a recording, or with --merge all of them. */
typedef struct tape_job {
    job_queue *queue;
    cli_source *recordings;
    size_t recording_count;
    uint32_t threads;

    /* The worker's, until it is done. */
    cli_source *current;
    tape_decoder *decoder; /* once it has finished */
    size_t passed_over;    /* files that have another name */

    /* Under the queue's lock. */
    found_file *first;
    found_file **end;
    const cli_source *playing;
    double share;
    double seconds;
    bool done;
} tape_job;

struct job_queue {
    const cli_search *search;
    const cli_listener *listener;
    cli_report *report;
    cli_source *recordings;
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

/* The decoder counts only the recordings that it has begun. */
static const cli_source *recording_of(const tape_job *job, uint32_t before)
{
    for (size_t i = 0; i < job->recording_count; i++) {
        if (job->recordings[i].begun && before-- == 0) {
            return &job->recordings[i];
        }
    }
    return job->recordings;
}

static bool queue_file(void *context, tape_file *file)
{
    tape_job *job = context;
    job_queue *queue = job->queue;
    found_file *found = cli_allocate(sizeof *found);
    *found = (found_file){NULL, recording_of(job, tape_file_get_info(file)->recording), file};
    if (found->recording->adviser != NULL) {
        tape_adviser_add_file(found->recording->adviser, file);
    }
    tk_mutex_lock(&queue->lock);
    while (!queue->cancelled && queue->waiting_files >= MAX_WAITING_FILES &&
           (job != queue->shown || job->first != NULL)) {
        tk_condition_wait(&queue->changed, &queue->lock);
    }
    *job->end = found;
    job->end = &found->next;
    queue->waiting_files++;
    bool wanted = !queue->cancelled;
    tk_condition_broadcast(&queue->changed);
    tk_mutex_unlock(&queue->lock);
    return wanted;
}

static bool note_progress(void *context, double done, double total)
{
    tape_job *job = context;
    job->current->begun = true;
    job->current->seconds = done;
    tk_mutex_lock(&job->queue->lock);
    job->playing = job->current;
    job->share = done / total;
    job->seconds = job->queue->search->from + done;
    bool wanted = !job->queue->cancelled;
    tk_mutex_unlock(&job->queue->lock);
    return wanted;
}

/* Passes a container's files on, as far as the decoder would. False if no more are wanted. */
static bool queue_container(tape_job *job, cli_source *source)
{
    const cli_search *search = job->queue->search;
    bool wanted = true;
    const tape_file *file;
    for (size_t i = 0; wanted && (file = tape_file_list_at(source->files, i)) != NULL; i++) {
        if (search->format != NULL && tape_file_get_info(file)->format != search->format) {
            continue;
        }
        tape_file *copy = NULL;
        if (search->pattern != NULL && !tape_file_matches(file, search->pattern)) {
            job->passed_over++;
        } else {
            wanted = tape_file_copy(file, &copy, &source->error) == TAPE_OK && queue_file(job, copy);
        }
    }
    return wanted;
}

/* False if the decoder cannot go on. */
static bool read_recording(tape_decoder *decoder, cli_source *source, const cli_search *search)
{
    return cli_source_start_adviser(source, search) &&
           tape_decoder_read(decoder, source->open, &source->error) != TAPE_ERROR_CANCELLED &&
           !tape_decoder_get_info(decoder)->failed;
}

static void seek_advice(tape_job *job)
{
    const tape_unread_info *unread;
    for (size_t i = 0; (unread = tape_decoder_get_unread(job->decoder, i)) != NULL; i++) {
        tape_adviser_add_unread(recording_of(job, unread->recording)->adviser, unread);
    }
    for (size_t i = 0; i < job->recording_count; i++) {
        cli_source_finish_adviser(&job->recordings[i], job->queue->search);
    }
}

/* Prints nothing, since it runs in a worker. */
static void decode_tape(tape_job *job)
{
    const cli_search *search = job->queue->search;
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.format = search->format;
    options.pattern = search->pattern;
    options.channel = search->channel;
    options.from = search->from;
    options.to = search->to;
    options.threads = job->threads;
    options.keep_repeats = search->keep_repeats;
    options.more_recordings = job->recording_count > 1;
    options.context = job;
    options.on_file = queue_file;
    options.on_progress = note_progress;
    tape_decoder *decoder = NULL;
    bool goes_on = tape_decoder_create(&options, &decoder, &job->recordings->error) == TAPE_OK;
    cli_source *last = NULL;
    for (size_t i = 0; goes_on && i < job->recording_count; i++) {
        cli_source *source = job->current = &job->recordings[i];
        if (cli_source_open(source, search)) {
            goes_on = source->files != NULL ? queue_container(job, source)
                                            : read_recording(decoder, source, search);
            cli_source_close(source);
        }
        last = source->begun ? source : last;
    }
    /* Also after a failed read: what came before it is worth having. */
    if (goes_on && last != NULL) {
        tape_decoder_finish(decoder, &last->error);
        job->decoder = decoder;
        job->passed_over = tape_decoder_get_info(decoder)->passed_over;
        seek_advice(job);
    } else {
        tape_decoder_destroy(decoder);
    }
}

static void work(void *context)
{
    job_queue *queue = context;
    tk_mutex_lock(&queue->lock);
    while (!queue->cancelled && queue->next_job < queue->job_count) {
        tape_job *job = &queue->jobs[queue->next_job++];
        tk_mutex_unlock(&queue->lock);
        decode_tape(job);
        tk_mutex_lock(&queue->lock);
        job->done = true;
        tk_condition_broadcast(&queue->changed);
    }
    tk_mutex_unlock(&queue->lock);
}

static void draw_progress(const job_queue *queue, const tape_job *job)
{
    if (job->playing == NULL) {
        return;
    }
    double share = ((double)(job->playing - queue->recordings) + (job->share > 1 ? 1 : job->share)) /
                   (double)queue->recording_count;
    cli_progress(cli_input_name(job->playing->path), share, job->seconds);
}

/* NULL once the job has ended. */
static found_file *await_file(job_queue *queue, tape_job *job)
{
    double redraw = tk_monotonic_seconds() + REDRAW_SECONDS;
    tk_mutex_lock(&queue->lock);
    queue->shown = job;
    tk_condition_broadcast(&queue->changed);
    while (job->first == NULL && !job->done) {
        if (!tk_condition_wait_until(&queue->changed, &queue->lock, redraw)) {
            draw_progress(queue, job);
            redraw = tk_monotonic_seconds() + REDRAW_SECONDS;
        }
    }
    found_file *found = job->first;
    if (found != NULL) {
        job->first = found->next;
        job->end = job->first != NULL ? job->end : &job->first;
        queue->waiting_files--;
        tk_condition_broadcast(&queue->changed);
    }
    tk_mutex_unlock(&queue->lock);
    return found;
}

static void tell_of_empty_tape(const tape_job *job)
{
    const cli_search *search = job->queue->search;
    const char *name = job->recording_count == 1 ? cli_input_name(job->recordings->path) : "the recordings";
    if (job->passed_over > 0) {
        cli_note("%s: %s found, but none is named '%s'; 'tapekit list' shows the names", name,
                 cli_count(job->passed_over, "file").text, search->pattern);
    } else if (search->format != NULL || search->channel != TAPE_NONE || search->from > 0 ||
               isfinite(search->to)) {
        cli_note("%s: no files found; try without --format, --channel, --from and --to", name);
    } else {
        cli_note("%s: no files found; 'tapekit analyze' shows what the signal is like", name);
    }
}

static void hand_out_unread(const job_queue *queue, const tape_job *job, cli_remarks *remarks)
{
    const cli_listener *listener = queue->listener;
    const tape_unread_info *unread;
    for (size_t i = 0; job->decoder != NULL && (unread = tape_decoder_get_unread(job->decoder, i)) != NULL;
         i++) {
        const char *path = recording_of(job, unread->recording)->path;
        cli_report_unread(queue->report, unread, path);
        cli_explain_unread_later(remarks, unread, path);
        if (listener->on_unread != NULL) {
            listener->on_unread(listener->context, path, unread);
        }
    }
}

/* False if the listener has had enough, or memory has run out: half a tape must not pass for a whole one. */
static bool hand_out(job_queue *queue, tape_job *job, cli_status *status)
{
    const cli_listener *listener = queue->listener;
    size_t matching = 0;

    bool wanted = true;
    for (found_file *found; wanted && (found = await_file(queue, job)) != NULL; free(found)) {
        matching++;
        wanted = listener->on_file(listener->context, found->recording->path, found->file);
        tape_file_destroy(found->file);
    }
    if (!wanted) {
        return false;
    }
    cli_status own = CLI_WHOLE;
    for (size_t i = 0; i < job->recording_count; i++) {
        own = cli_worst(own, cli_source_report(&job->recordings[i], queue->report));
        wanted &= job->recordings[i].error.code != TAPE_ERROR_MEMORY;
        if (listener->on_recording != NULL) {
            const tape_report_recording facts = cli_source_facts(&job->recordings[i]);
            listener->on_recording(listener->context, &facts);
        }
    }
    if (!wanted) {
        return false;
    }
    cli_remarks remarks = {0};
    hand_out_unread(queue, job, &remarks);
    cli_tell_remarks(&remarks);
    tape_decoder_destroy(job->decoder); /* or memory would grow with the number of tapes */
    job->decoder = NULL;
    if (matching == 0 && own == CLI_WHOLE) {
        tell_of_empty_tape(job);
        own = CLI_FLAWED;
    }
    *status = cli_worst(*status, own);
    wanted = listener->on_tape_end == NULL || listener->on_tape_end(listener->context, job->recordings->path);
    for (size_t i = 0; wanted && i < job->recording_count; i++) {
        cli_source_advise(&job->recordings[i], queue->report);
    }
    return wanted;
}

static double weight_of(const char *path)
{
    tk_io_status file;
    return tk_io_stat(path, &file) && file.size > 0 ? (double)file.size : 1;
}

/* Each tape gets threads by its share of the work: many short ones get one each, a long one gets all. */
static void plan_jobs(job_queue *queue, uint32_t threads)
{
    double total = 0;
    for (size_t i = 0; i < queue->job_count; i++) {
        total += weight_of(queue->recordings[i].path);
    }
    for (size_t i = 0; i < queue->job_count; i++) {
        tape_job *job = &queue->jobs[i];
        double share = fmin(weight_of(queue->recordings[i].path) / total, 1);
        job->queue = queue;
        job->end = &job->first;
        job->recordings = &queue->recordings[i];
        job->recording_count = queue->recording_count / queue->job_count;
        job->threads = (uint32_t)ceil(share * threads);
    }
}

static cli_status run_jobs(job_queue *queue, uint32_t threads)
{
    tk_thread workers[TAPE_MAX_THREADS];
    size_t started = 0;
    int cause = 0;
    while (started < threads && started < queue->job_count &&
           (cause = tk_thread_start(&workers[started], work, queue)) == 0) {
        started++;
    }
    if (started == 0) {
        return cli_fail("cannot start a thread: %s", strerror(cause));
    }
    cli_status status = CLI_WHOLE;
    for (size_t i = 0; i < queue->job_count; i++) {
        if (!hand_out(queue, &queue->jobs[i], &status)) {
            queue->report->interrupted = true;
            status = CLI_FAILED;
            break;
        }
    }
    tk_mutex_lock(&queue->lock);
    queue->cancelled = true;
    tk_condition_broadcast(&queue->changed);
    tk_mutex_unlock(&queue->lock);
    while (started > 0) {
        tk_thread_join(&workers[--started]);
    }
    return status;
}

static void clear_queue(job_queue *queue)
{
    for (size_t i = 0; i < queue->job_count; i++) {
        for (found_file *found = queue->jobs[i].first, *next; found != NULL; found = next) {
            next = found->next;
            tape_file_destroy(found->file);
            free(found);
        }
        tape_decoder_destroy(queue->jobs[i].decoder);
    }
    for (size_t i = 0; i < queue->recording_count; i++) {
        cli_source_clear(&queue->recordings[i]);
    }
    free(queue->jobs);
    free(queue->recordings);
    tk_condition_destroy(&queue->changed);
    tk_mutex_destroy(&queue->lock);
}

cli_status cli_find_files(const cli_search *search, cli_paths recordings, const cli_listener *listener,
                          cli_report *report)
{
    if (search->to <= search->from) {
        return cli_fail("--to must be later than --from");
    }
    if (search->merge && search->deck.join) {
        return cli_fail(
            "--merge and --join exclude each other; 'tapekit cut --join' makes one file of a take's parts");
    }
    const cli_paths parts = search->deck.join ? recordings : (cli_paths){0};
    recordings.count = parts.count > 0 ? 1 : recordings.count;
    job_queue queue = {.search = search,
                       .listener = listener,
                       .report = report,
                       .recordings = cli_allocate(recordings.count * sizeof *queue.recordings),
                       .recording_count = recordings.count,
                       .jobs = cli_allocate(recordings.count * sizeof *queue.jobs),
                       .job_count = search->merge && recordings.count > 0 ? 1 : recordings.count};
    cli_report_set(report, "unread", json_array());
    cli_report_set(report, "advice", json_array());
    tk_mutex_init(&queue.lock);
    tk_condition_init(&queue.changed);
    for (size_t i = 0; i < recordings.count; i++) {
        queue.recordings[i].path = recordings.items[i];
        queue.recordings[i].parts = parts;
    }
    uint32_t threads = cli_thread_count(search);
    plan_jobs(&queue, threads);
    cli_status status = run_jobs(&queue, threads);
    cli_clear_status_line();
    clear_queue(&queue);
    return status;
}
