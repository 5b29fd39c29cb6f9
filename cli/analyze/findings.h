/* What a finished analyzer has found, on standard output. */
#ifndef CLI_ANALYZE_FINDINGS_H
#define CLI_ANALYZE_FINDINGS_H

#include "results/report.h"

#include <tape/analysis.h>

/* For people. */
void cli_print_findings(const tape_analyzer *analyzer);

/* Counts the files, and with --json gives everything. False if standard output has failed. */
bool cli_report_findings(cli_report *report, const tape_analyzer *analyzer, const char *recording);

#endif
