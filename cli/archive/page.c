/* index.html. All of it can be read without its script, which only searches. */
#include "archive/catalogue.h"
#include "archive/origin.h"
#include "archive/page_parts.h"
#include "console/heap.h"
#include "results/html.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    OPEN_LINES = 4, /* of an excerpt; the others are folded away */
    MOST_TICKS = 8,
    MOST_REASONS = 5 /* for one side in the overview */
};

/* `between` is markup. */
static const char *put_lines(FILE *page, const char *text, size_t most, const char *between)
{
    cli_line line;
    for (size_t i = 0; i < most && cli_next_line(&text, &line); i++) {
        char *copy = cli_format("%.*s", line.length, line.text);
        fputs(i > 0 ? between : "", page);
        cli_html_text(page, copy);
        free(copy);
    }
    return text;
}

static void put_link(FILE *page, const cli_shelved *side, const char *name, const char *words)
{
    if (name == NULL) {
        return;
    }
    char *path = cli_format("%s/%s", side->folder, name);
    char *address = cli_percent_encoded(path);
    fprintf(page, " &middot; <a href=\"%s\">%s</a>", address, words);
    free(address);
    free(path);
}

static const char *title_of(const tape_entry_info *entry)
{
    return entry->name != NULL && *entry->name != '\0' ? entry->name : "(no name)";
}

static void put_recordings(FILE *page, const cli_shelved *side)
{
    const char *path;
    for (size_t i = 0; (path = cli_origin_recording(side->origin, i)) != NULL; i++) {
        fputs(i > 0 ? " + " : "", page);
        cli_html_text(page, path);
    }
}

/* Each piece of advice is given once. */
static void put_shortfalls(FILE *page, const cli_catalogue *catalogue, size_t index)
{
    const tape_side_info *side = tape_shelf_get_side(catalogue->contents, index);
    fprintf(page, "<li><a href=\"#side-%zu\"><b>", index);
    put_recordings(page, &catalogue->sides[index]);
    fputs("</b></a><ul>", page);
    const char *advice = "";
    size_t shown = 0;
    for (int urgency = (int)side->urgency; urgency >= 0; urgency--) {
        for (size_t i = 0; i < side->shortfall_count && shown < MOST_REASONS; i++) {
            const tape_shortfall *shortfall = &side->shortfalls[i];
            if ((int)shortfall->urgency == urgency) {
                fputs("<li>", page);
                cli_html_text(page, shortfall->reason);
                fputs(". <small>", page);
                cli_html_text(page, strcmp(shortfall->advice, advice) != 0 ? shortfall->advice : "");
                fputs("</small>", page);
                advice = shortfall->advice;
                shown++;
            }
        }
    }
    if (shown < side->shortfall_count) {
        fprintf(page, "<li>And %zu more.", side->shortfall_count - shown);
    }
    fputs("</ul>\n", page);
}

static size_t count_sides(const cli_catalogue *catalogue, tape_urgency urgency, FILE *page)
{
    size_t count = 0;
    for (size_t i = 0; i < catalogue->side_count; i++) {
        const tape_side_info *side = tape_shelf_get_side(catalogue->contents, i);
        if (side->urgency == urgency && side->shortfall_count > 0) {
            count++;
            if (page != NULL) {
                put_shortfalls(page, catalogue, i);
            }
        }
    }
    return count;
}

static void put_overview(FILE *page, const cli_catalogue *catalogue)
{
    static const char *const headings[] = {
        [TAPE_CAPTURE_NEEDLESS] = "with faults that another capture would not mend",
        [TAPE_CAPTURE_OPTIONAL] = "from which probably nothing is lost",
        [TAPE_CAPTURE_NEEDED] = "from which another capture may get data that the shelf lacks"};
    fprintf(page, "<section id=\"again\"><h2>Capture again</h2>\n%s",
            catalogue->needed_count == 0 ? "<p>No side needs to be captured again.</p>\n" : "");
    for (int i = TAPE_CAPTURE_NEEDED; i >= 0; i--) {
        const tape_urgency urgency = (tape_urgency)i;
        const size_t count = count_sides(catalogue, urgency, NULL);
        if (count > 0) {
            fprintf(page, "<details class=\"%s\"%s><summary>%s %s</summary><ul>\n",
                    tape_urgency_name(urgency), urgency == TAPE_CAPTURE_NEEDED ? " open" : "",
                    cli_count(count, "side").text, headings[urgency]);
            count_sides(catalogue, urgency, page);
            fputs("</ul></details>\n", page);
        }
    }
    fputs("</section>\n", page);
}

static double percent(double seconds, double length)
{
    return fmin(fmax(100 * seconds / length, 0), 100);
}

static void put_place(FILE *page, tape_period period, double length)
{
    fprintf(page, " style=\"left:%.2f%%;width:%.2f%%\"", percent(period.begin, length),
            percent(period.end - period.begin, length));
}

static void put_axis(FILE *page, double length)
{
    static const double steps[] = {1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600};
    size_t step = 0;
    while (step + 1 < sizeof steps / sizeof *steps && length > MOST_TICKS * steps[step]) {
        step++;
    }
    fputs("<div class=\"axis\">", page);
    for (int i = 0; i < MOST_TICKS && i * steps[step] < 0.95 * length; i++) {
        const cli_word time = cli_clock(i * steps[step]);
        fprintf(page, "<span style=\"left:%.2f%%\">%.*s</span>", percent(i * steps[step], length),
                (int)strcspn(time.text, "."), time.text);
    }
    fputs("</div>\n", page);
}

static void put_time_line(FILE *page, const tape_shelf *contents, const tape_side_info *side)
{
    double length = fmax(side->duration, 1);
    for (size_t i = 0; i < side->entry_count; i++) {
        length = fmax(length, tape_shelf_get_entry(contents, side->first_entry + i)->end);
    }
    fputs("<div class=\"line\">", page);
    for (size_t i = 0; i < side->stretch_count; i++) {
        fprintf(page, "<i class=\"unread%s\" title=\"", side->stretches[i].faint ? " faint" : "");
        cli_html_text(page, side->stretches[i].description);
        fputs("\"", page);
        put_place(page, side->stretches[i].period, length);
        fputs("></i>", page);
    }
    for (size_t i = side->first_entry; i < side->first_entry + side->entry_count; i++) {
        const tape_entry_info *entry = tape_shelf_get_entry(contents, i);
        fprintf(page, "<a href=\"#file-%zu\"%s", i,
                tape_status_is_whole(entry->status) ? "" : " class=\"flawed\"");
        put_place(page, (tape_period){entry->begin, entry->end}, length);
        fputs(" title=\"", page);
        cli_html_text(page, title_of(entry));
        fprintf(page, ", %s\">", tape_status_name(entry->status));
        cli_html_text(page, title_of(entry));
        fputs("</a>", page);
        for (size_t k = 0; k < entry->hole_count; k++) {
            fputs("<i class=\"hole\"", page);
            put_place(page, entry->holes[k], length);
            fputs("></i>", page);
        }
    }
    fputs("</div>", page);
    put_axis(page, length);
}

static void put_relatives(FILE *page, const cli_catalogue *catalogue, const tape_entry_info *entry)
{
    static const char *const headings[] = {[TAPE_KIN_DUPLICATE] = "Duplicate",
                                           [TAPE_KIN_WHOLE_COPY] = "Whole copy",
                                           [TAPE_KIN_DAMAGED_COPY] = "Damaged copy",
                                           [TAPE_KIN_VERSION] = "Other version",
                                           [TAPE_KIN_NAMESAKE] = "Same name, other content"};
    for (size_t i = 0; i < entry->relative_count; i++) {
        const tape_relative relative = entry->relatives[i];
        const tape_entry_info *other = tape_shelf_get_entry(catalogue->contents, relative.entry);
        if (i == 0 || entry->relatives[i - 1].kinship != relative.kinship) {
            fprintf(page, "<p class=\"kin\">%s: ", headings[relative.kinship]);
        }
        fprintf(page, "<a href=\"#file-%zu\">", relative.entry);
        if (strcmp(title_of(other), title_of(entry)) != 0) {
            cli_html_text(page, title_of(other));
            fputs(" on ", page);
        }
        cli_html_text(page, catalogue->sides[other->side].folder);
        fprintf(page, " at %s</a>", cli_clock(other->begin).text);
        const size_t all = entry->kin_counts[relative.kinship];
        if (i + 1 < entry->relative_count && entry->relatives[i + 1].kinship == relative.kinship) {
            fputs(", ", page);
        } else {
            fprintf(page, all > TAPE_SHELF_MAX_RELATIVES ? " and %zu more</p>" : "</p>",
                    all - TAPE_SHELF_MAX_RELATIVES);
        }
    }
}

static void put_excerpt(FILE *page, const tape_entry_info *entry)
{
    fputs("<div class=\"excerpt\"><pre>", page);
    const char *rest = put_lines(page, entry->excerpt, OPEN_LINES, "\n");
    fputs("</pre>", page);
    if (rest != NULL) {
        fprintf(page, "<details><summary>More %s</summary><pre>", entry->is_basic ? "lines" : "strings");
        put_lines(page, rest, SIZE_MAX, "\n");
        fputs("</pre></details>", page);
    }
    fputs("</div>", page);
}

static void put_file(FILE *page, const cli_catalogue *catalogue, size_t index)
{
    const tape_entry_info *entry = tape_shelf_get_entry(catalogue->contents, index);
    const size_t *kin = entry->kin_counts;
    const char *status = tape_status_name(entry->status);
    fprintf(page, "<div class=\"file%s%s%s%s%s\" id=\"file-%zu\" data-sha256=\"%s\"><span>%s</span><div><b>",
            entry->is_basic ? " basic" : "", tape_status_is_whole(entry->status) ? "" : " flawed",
            kin[TAPE_KIN_DUPLICATE] > 0 ? " duplicated" : "", kin[TAPE_KIN_VERSION] > 0 ? " varied" : "",
            kin[TAPE_KIN_DUPLICATE] + kin[TAPE_KIN_WHOLE_COPY] + kin[TAPE_KIN_DAMAGED_COPY] == 0 ? " only"
                                                                                                 : "",
            index, entry->sha256, cli_clock(entry->begin).text);
    cli_html_text(page, title_of(entry));
    fprintf(page, "</b><p class=\"note\"><span class=\"facts\"><i class=\"%s\"></i> %s &middot; ", status,
            status);
    cli_html_text(page, entry->format);
    fprintf(page, " &middot; %s", cli_count(entry->size, "byte").text);
    if (entry->load != TAPE_NONE) {
        fprintf(page, " at %s", cli_hex(entry->load).text);
    }
    fputs("</span>", page);
    put_link(page, &catalogue->sides[entry->side], entry->path, "file");
    put_link(page, &catalogue->sides[entry->side], entry->listing, "listing");
    fputs("</p>", page);
    if (*entry->faults != '\0') {
        fputs("<p class=\"fault\">", page);
        put_lines(page, entry->faults, SIZE_MAX, "; ");
        fputs("</p>", page);
    }
    put_relatives(page, catalogue, entry);
    fputs("</div>", page);
    put_excerpt(page, entry);
    fputs("</div>\n", page);
}

static void put_side(FILE *page, const cli_catalogue *catalogue, size_t index)
{
    const tape_side_info *side = tape_shelf_get_side(catalogue->contents, index);
    const cli_shelved *shelved = &catalogue->sides[index];
    fprintf(page, "<section class=\"side\" id=\"side-%zu\"><h2>", index);
    put_recordings(page, shelved);
    fprintf(page, "</h2><p class=\"about note\">%s", cli_count(side->entry_count, "file").text);
    if (isfinite(side->duration)) {
        fprintf(page, " in %s", cli_clock(side->duration).text);
    }
    if (*cli_origin_options(shelved->origin) != '\0') {
        fputs(", read with ", page);
        cli_html_text(page, cli_origin_options(shelved->origin));
    }
    put_link(page, shelved, "", "folder");
    put_link(page, shelved, cli_origin_manifest(shelved->origin), "manifest");
    fputs("</p>\n", page);
    if (isfinite(side->duration) || side->entry_count > 0) {
        put_time_line(page, catalogue->contents, side);
    }
    for (size_t i = 0; i < side->shortfall_count; i++) {
        if (side->shortfalls[i].entry == NULL) {
            fputs("<p class=\"about fault\">", page);
            cli_html_text(page, side->shortfalls[i].reason);
            fputs(".</p>\n", page);
        }
    }
    for (size_t i = 0; i < side->entry_count; i++) {
        put_file(page, catalogue, side->first_entry + i);
    }
    fputs("</section>\n", page);
}

void cli_print_shelf_page(FILE *page, const void *context)
{
    const cli_catalogue *catalogue = context;
    cli_shelf_page_head(page);
    cli_html_text(page, catalogue->title);
    fputs("</title>\n", page);
    cli_shelf_page_style(page);
    fputs("</head><body><header><h1>", page);
    cli_html_text(page, catalogue->title);
    fprintf(page,
            "</h1><p>%s with %s, %zu of them whole &middot; <a href=\"" CLI_CSV_NAME "\">" CLI_CSV_NAME
            "</a></p>\n",
            cli_count(catalogue->side_count, "side").text, cli_count(catalogue->file_count, "file").text,
            catalogue->whole_count);
    fputs("<div class=\"legend\"><span><i class=\"ok\"></i> a file</span><span><i class=\"hole\"></i> bad "
          "blocks"
          "</span><span><i class=\"unread\"></i> data that is in no file</span></div></header>\n",
          page);
    cli_shelf_page_search(page);
    put_overview(page, catalogue);
    for (size_t i = 0; i < catalogue->side_count; i++) {
        put_side(page, catalogue, i);
    }
    fprintf(page, "<footer>tapekit %s</footer>\n", tape_version());
    cli_shelf_page_script(page);
    fputs("</body></html>\n", page);
}
