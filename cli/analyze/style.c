/* The page's own style rules. */
#include "analyze/html.h"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): a long rule goes on in the next line */
static const char *const rules[] = {
    "ol{margin:0;padding-left:26px}",
    "li{margin:3px 0}",
    "li small{display:inline-block}",
    "li:first-child{font-weight:600}",
    "li::first-letter,.note::first-letter{text-transform:uppercase}",

    /* Charts over time. */
    ".tracks{display:grid;grid-template-columns:48px 58px minmax(0,1fr);gap:8px 6px;font-size:12px;"
    "color:var(--dim)}",
    ".tracks>b{align-self:center;color:var(--ink);font-size:13px;font-weight:600}",
    ".scale{display:flex;flex-direction:column;justify-content:space-between;text-align:right;line-height:1;"
    "white-space:nowrap}",
    "svg,img{display:block;width:100%;border-radius:4px}",
    "svg{height:64px;background:var(--page)}",
    "path{fill:var(--plot);stroke:var(--plot);stroke-width:1.2;stroke-linejoin:round;"
    "vector-effect:non-scaling-stroke}",
    "path.line{fill:none}",
    "path.rule{stroke:var(--dim);stroke-width:1;stroke-dasharray:3 4}",
    ".tracks img{height:150px}",
    ".strip,.axis{position:relative;height:16px;font-size:12px;color:var(--dim)}",
    ".strip{height:42px;overflow:hidden}",
    ".strip>*,.axis>*{position:absolute;white-space:nowrap}",
    ".strip a{top:0;height:42px;overflow:hidden;text-overflow:ellipsis;color:var(--ink);text-decoration:none;"
    "min-width:2px;background:linear-gradient(transparent 20px,var(--ok) 20px)}",
    ".strip i{top:20px;height:22px;min-width:9px;border-radius:0;pointer-events:none}",
    ".axis span{transform:translateX(-50%)}",

    /* Blocks. */
    ".file{display:grid;grid-template-columns:minmax(0,330px) minmax(40%,1fr);gap:14px;padding:6px 0;"
    "border-top:1px solid var(--line);overflow-wrap:anywhere}",
    ".file:target{background:var(--mark)}",
    ".blocks{display:flex;flex-wrap:wrap;gap:2px;align-content:center}",

    /* The table and the galleries. */
    ".wide{overflow-x:auto}",
    "table{width:100%;border-collapse:collapse;font-size:14px}",
    "th,td{padding:5px 7px;text-align:right;white-space:nowrap}",
    "thead th{vertical-align:top;line-height:1.25}",
    "th:first-child{padding-left:0;text-align:left}",
    "tbody tr{border-top:1px solid var(--line)}",
    "mark{margin:-2px -5px;padding:2px "
    "5px;border-radius:4px;background:var(--mark);color:inherit;font-weight:700;"
    "text-decoration:underline}",
    ".gallery{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(260px,100%),1fr));gap:16px "
    "20px}",
    ".spots{grid-template-columns:repeat(auto-fill,minmax(min(350px,100%),1fr))}",
    "figure,figure p{margin:0}",
    "figcaption{margin-bottom:4px;overflow-wrap:anywhere}",
    ".pair{display:grid;grid-template-columns:1fr 1fr;gap:0 6px;text-align:center}",
    ".pair svg,.histogram svg{height:100px}",
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

void cli_analysis_style(FILE *page)
{
    cli_html_style(page, rules, sizeof rules / sizeof *rules);
}
