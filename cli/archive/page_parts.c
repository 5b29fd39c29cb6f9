#include "archive/page_parts.h"

#include "results/html.h"

#include <nettle/base64.h>
#include <nettle/sha2.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): a long rule goes on in the next line */
static const char *const rules[] = {
    "[hidden]{display:none!important}",
    "html{scroll-padding-top:70px}",
    "h2,li,.file,.about{overflow-wrap:anywhere}",
    "h2 a{text-decoration:none}",
    "form{position:sticky;top:0;z-index:1;display:flex;flex-wrap:wrap;gap:8px 12px;align-items:center;"
    "padding:10px 0;background:var(--page)}",
    "input,select{padding:7px 10px;font:inherit;color:inherit;background:var(--card);"
    "border:1px solid var(--dim);border-radius:6px}",
    "input{flex:1 1 240px;min-width:0}",
    "output{min-width:9em;text-align:right;color:var(--dim)}",
    "summary{cursor:pointer}",
    "ul{margin:0;padding-left:20px}",
    "#again li{margin:4px 0}",
    "#again li li{margin:0}",
    "#again details{margin-top:8px}",

    /* The time line. */
    ".line,.axis{position:relative;height:26px;font-size:12px}",
    ".line{background:var(--page);border-radius:4px;overflow:hidden}",
    ".line>*,.axis>*{position:absolute;white-space:nowrap}",
    ".line>*{top:0;height:26px;min-width:3px;border-radius:0}",
    ".line a{padding:4px 0;text-indent:4px;overflow:hidden;text-decoration:none;background:var(--ok);"
    "box-shadow:-1px 0 var(--card) inset}",
    ".line .flawed{background:var(--mark);box-shadow:0 0 0 2px var(--bad) inset}",
    ".hole{background:var(--bad);pointer-events:none}",
    ".line .dim{opacity:.25}",
    ".unread{background:repeating-linear-gradient(45deg,var(--dim) 0 2px,var(--card) 2px 6px)}",
    ".faint{opacity:.35}",
    ".axis{color:var(--dim);overflow:hidden}",
    ".axis span{padding-left:3px;border-left:1px solid var(--dim)}",

    /* The files. */
    ".file{display:grid;grid-template-columns:62px minmax(0,5fr) minmax(0,6fr);gap:4px 14px;padding:8px 0;"
    "border-top:1px solid var(--line)}",
    ".file>span{text-align:right;color:var(--dim)}",
    ".file p{margin:0;font-size:13px}",
    ".file i{width:12px;height:15px;margin-top:-2px}",
    ".file b{margin-right:8px}",
    ".fault{color:var(--bad)}",
    ".fault::first-letter{text-transform:uppercase}",
    ".file:target{background:var(--mark)}",
    "pre{margin:0;font:12.5px/1.35 ui-monospace,Consolas,monospace;white-space:pre-wrap}",
    ".file summary{font-size:13px;color:var(--dim)}",
    "@media(max-width:700px){.file{grid-template-columns:52px minmax(0,1fr)}.excerpt{grid-column:2}}",
    "@media print{form{display:none}}",
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

/* A file is shown if each word is in what is marked as its own, or in its side's heading. */
static const char script[] =
    "\n'use strict';\n"
    "const form = document.forms[0];\n"
    "const fold = text => text.normalize('NFC').toLowerCase();\n"
    "const textOf = (node, parts) => fold([...node.querySelectorAll(parts)].map(n => "
    "n.textContent).join('\\n'));\n"
    "const sides = [...document.querySelectorAll('.side')].map(node => ({\n"
    "  node, text: textOf(node, 'h2'), bars: node.querySelectorAll('.line a'),\n"
    "  files: [...node.querySelectorAll('.file')].map(row => ({\n"
    "    row, text: textOf(row, 'b,.facts,pre')}))}));\n"
    "function search() {\n"
    "  const words = fold(form.words.value).split(/\\s+/).filter(word => word);\n"
    "  const kind = form.kind.value;\n"
    "  let shown = 0, all = 0;\n"
    "  for (const side of sides) {\n"
    "    const sought = words.filter(word => !side.text.includes(word));\n"
    "    const before = shown;\n"
    "    side.files.forEach(({row, text}, index) => {\n"
    "      const has = word => text.includes(word) || (word.length >= 8 && "
    "row.dataset.sha256.startsWith(word));\n"
    "      row.hidden = !sought.every(has) || (kind !== '' && !row.classList.contains(kind));\n"
    "      side.bars[index].classList.toggle('dim', row.hidden);\n"
    "      const more = row.querySelector('details');\n"
    "      if (more) more.open = !row.hidden && sought.some(word => "
    "fold(more.lastChild.textContent).includes(word));\n"
    "      shown += !row.hidden;\n"
    "      all++;\n"
    "    });\n"
    "    side.node.hidden = shown === before && (sought.length > 0 || kind !== '');\n"
    "  }\n"
    "  const narrowed = words.length > 0 || kind !== '';\n"
    "  document.getElementById('again').hidden = narrowed;\n"
    "  form.count.value = narrowed ? `${shown} of ${all} files` : '';\n"
    "}\n"
    "form.hidden = false;\n"
    "form.oninput = search;\n"
    "form.onsubmit = () => false;\n"
    "document.onclick = event => { /* a link may lead to a file that the search hides */\n"
    "  const link = event.target.closest('a[href^=\"#\"]');\n"
    "  if (link && document.getElementById(link.hash.slice(1)).closest('[hidden]')) {\n"
    "    form.reset();\n"
    "    search();\n"
    "  }\n"
    "};\n"
    "window.onpageshow = () => (form.words.value || form.kind.value) && search();\n";

/* The policy lets nothing be fetched, and no script run but this one. */
void cli_shelf_page_head(FILE *page)
{
    struct sha256_ctx context;
    uint8_t digest[SHA256_DIGEST_SIZE];
    char digits[BASE64_ENCODE_RAW_LENGTH(SHA256_DIGEST_SIZE) + 1] = "";
    sha256_init(&context);
    sha256_update(&context, strlen(script), (const uint8_t *)script);
    sha256_digest(&context, sizeof digest, digest);
    base64_encode_raw(digits, sizeof digest, digest);
    fprintf(page,
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-%s'\">\n<title>",
            digits);
}

void cli_shelf_page_style(FILE *page)
{
    cli_html_style(page, rules, sizeof rules / sizeof *rules);
}

void cli_shelf_page_search(FILE *page)
{
    fputs("<form role=\"search\" hidden><input type=\"search\" name=\"words\" aria-label=\"Search\" "
          "placeholder=\"Search names, first lines, strings and recordings\">\n"
          "<select name=\"kind\" aria-label=\"Which files\"><option value=\"\">All files"
          "<option value=\"basic\">BASIC<option value=\"flawed\">Damaged or doubtful"
          "<option value=\"duplicated\">With duplicates<option value=\"varied\">With other versions"
          "<option value=\"only\">On the shelf only once</select>\n<output name=\"count\"></output></form>\n",
          page);
}

void cli_shelf_page_script(FILE *page)
{
    fprintf(page, "<script>%s</script>\n", script);
}
