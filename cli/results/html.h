/* What all pages share. A failed write shows in the stream's error flag. */
#ifndef CLI_RESULTS_HTML_H
#define CLI_RESULTS_HTML_H

#include <stdio.h>

/* Any bytes at all, so that they stay text in an element or a quoted attribute. */
void cli_html_text(FILE *page, const char *text);

/* The colours, the type and a class for each status, and then a page's own rules. */
void cli_html_style(FILE *page, const char *const *rules, size_t count);

#endif
