/* What index.html has besides the shelf. */
#ifndef CLI_ARCHIVE_PAGE_PARTS_H
#define CLI_ARCHIVE_PAGE_PARTS_H

#include <stdio.h>

/* From the document's start to the open title. */
void cli_shelf_page_head(FILE *page);

void cli_shelf_page_style(FILE *page);

/* The search field, which stays hidden where scripts do not run. */
void cli_shelf_page_search(FILE *page);

/* Goes behind all that it searches. */
void cli_shelf_page_script(FILE *page);

#endif
