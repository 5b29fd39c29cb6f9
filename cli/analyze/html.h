/* Pieces of a page. A failed write shows in the stream's error flag. */
#ifndef CLI_ANALYZE_HTML_H
#define CLI_ANALYZE_HTML_H

#include "results/html.h"

#include <tape/analysis.h>

/* An image that holds its pixels, in colours that grow steadily lighter. `description` must be safe. */
void cli_html_picture(FILE *page, const tape_picture *picture, const char *description);

void cli_analysis_style(FILE *page);

#endif
