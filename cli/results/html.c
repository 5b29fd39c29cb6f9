#include "results/html.h"

#include "console/heap.h"

#include <stdlib.h>
#include <string.h>

/* Each verdict has a pattern as well as a colour, for readers who see no colours. */
static const char *const common_rules[] = {
    ":root{color-scheme:light dark;--page:#f4f5f7;--card:#fff;--ink:#1a2230;--dim:#586376;--line:#dbe0e8;"
    "--plot:#1f66a8;--ok:#9cc3e6;--mended:#0b7a67;--doubt:#f0b429;--bad:#b3261e;--mark:#fdf0cf}",
    "@media(prefers-color-scheme:dark){:root{--page:#0f131a;--card:#191f2a;--ink:#e6eaf1;--dim:#9ba7ba;"
    "--line:#303a4a;--plot:#7db8f0;--ok:#38628c;--mended:#4cd0b5;--doubt:#e5ad2b;--bad:#ff7a6e;--mark:#"
    "473912}}",
    "*{box-sizing:border-box}",
    "body{margin:0 auto;padding:24px 20px;max-width:1200px;background:var(--page);color:var(--ink);"
    "font:15px/1.45 system-ui,sans-serif;font-variant-numeric:tabular-nums;print-color-adjust:exact}",
    "h1{margin:0;font-size:26px;overflow-wrap:anywhere}",
    "h2{margin:0 0 10px;font-size:17px}",
    "p{margin:0 0 10px}",
    "a{color:inherit}",
    "section{margin-top:14px;padding:16px 20px;background:var(--card);border:1px solid var(--line);"
    "border-radius:10px}",
    "small,.note,footer,header p{color:var(--dim)}",
    "small,.note,footer,figcaption{font-size:13px;font-weight:400}",
    "footer{margin-top:14px;text-align:center}",
    "i{display:inline-block;width:15px;height:20px;border-radius:3px;vertical-align:middle;flex:none}",
    ".ok{background:var(--ok)}",
    ".unchecked{background:linear-gradient(var(--ok) 42%,var(--card) 42% 58%,var(--ok) 58%)}",
    ".repaired{background:radial-gradient(circle,var(--card) 3px,var(--mended) 3.8px)}",
    ".doubtful{background:repeating-linear-gradient(135deg,var(--doubt) 0 4px,#3a2b00 4px 6px)}",
    ".damaged{background:linear-gradient(45deg,#0000 44%,var(--card) 44% 56%,#0000 56%),"
    "linear-gradient(135deg,var(--bad) 44%,var(--card) 44% 56%,var(--bad) 56%)}",
    ".missing{background:var(--card);border:2px dashed var(--bad)}",
    ".legend{display:flex;flex-wrap:wrap;gap:4px 18px;margin-bottom:8px;font-size:13px}",
};

void cli_html_text(FILE *page, const char *text)
{
    char *printable = cli_escaped(text);
    for (const char *next = printable; *next != '\0'; next++) {
        if (strchr("<>&\"'", *next) != NULL) {
            fprintf(page, "&#%d;", *next);
        } else {
            fputc(*next, page);
        }
    }
    free(printable);
}

void cli_html_style(FILE *page, const char *const *rules, size_t count)
{
    fputs("<style>\n", page);
    for (size_t i = 0; i < sizeof common_rules / sizeof *common_rules; i++) {
        fprintf(page, "%s\n", common_rules[i]);
    }
    for (size_t i = 0; i < count; i++) {
        fprintf(page, "%s\n", rules[i]);
    }
    fputs("</style>\n", page);
}
