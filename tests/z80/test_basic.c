/* The lister and the tokeniser against the original interpreters. Runs only if TAPEKIT_ROMS is set. */
#include "basic/dialect.h"
#include "console.h"
#include "core/base.h"
#include "rom_folder.h"
#include "support/listings.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EDIT_OR_SOUND 0xD4 /* on the AC1; with one operand it says nothing about the dialect */
#define Z1013_ROM_BASIC_CELLS 0x03C0

static const struct {
    const char *dialect;
    const char *format;
    const char *variant;
    uint8_t last_token;
    bool keeps_blanks;
} basics[] = {
    {"kc87", "kc-basic", "kc87", 0xF2, true},       {"kc85", "kc-basic", "kc85", 0xF4, true},
    {"z1013", "headersave", NULL, 0xE5, true},      {"ac1-8k", "ac1-basic", NULL, 0xD8, true},
    {"ac1-grafik", "ac1-turbo", NULL, 0xD8, false},
};

static bool start(int index)
{
    const bool started = console_open(basics[index].dialect);
    if (!started) {
        printf("skipped: TAPEKIT_ROMS lacks the ROMs for %s\n", basics[index].dialect);
    }
    return started;
}

static tape_file *tokenise(int index, const char *text)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = tape_format_find(basics[index].format);
    wishes.variant = basics[index].variant;
    wishes.load = strcmp(basics[index].dialect, "z1013") == 0 ? Z1013_ROM_BASIC_CELLS : TAPE_NONE;
    return listing_to_file(text, &wishes);
}

static void assert_prints(const char *command, const char *expected)
{
    const char *printed = console_enter(command);
    ck_assert_msg(strstr(printed, expected) != NULL, "%s printed\n%.900s\nand not\n%.900s", command, printed,
                  expected);
}

START_TEST(list_prints_every_keyword_as_the_lister_does)
{
    if (!start(_i)) {
        return;
    }
    char text[4096] = "1 REM Text, \"PRINT\"\n2 DATA to,\"a:b\":PRINT \"For\"; A$\n";
    const tk_dialect *dialect = tk_dialect_find(basics[_i].dialect);
    for (uint8_t token = TK_FIRST_TOKEN; token <= basics[_i].last_token; token++) {
        const bool unused = token > TK_TOKEN_PRINT && strcmp(tk_dialect_word(dialect, token), "!") == 0;
        if (!unused) {
            sprintf(text + strlen(text), "%d {%02X}%s\n", token, token, token == EDIT_OR_SOUND ? "1" : "");
        }
    }
    tape_file *file = tokenise(_i, text);
    console_load(file);
    console_enter("LINES 999");
    assert_prints("LIST", listing_of(file));
    tape_file_destroy(file);
}
END_TEST

START_TEST(the_interpreter_tokenises_alike)
{
    static const char *const lines[] = {
        "30 dataab,\"x:y\"TO,?:print",
        "10   ?a;\"Open",
        "20 remif:PRINT\"",
        "40 !note:PRINT",
        "50 ifathenx=atn(1)^2:fori=stop",
        "60 keylist:key1:ink2:a$=inkey$:line(1,2):lines3:renumber",
        "70 input#1:a=inp(1)+log(2)-pi*point(1,2):reset",
        "80 go to 10 : for i = 1 to 2 step 3", /* the last, since it has blanks */
    };
    if (!start(_i)) {
        return;
    }
    char text[512] = "";
    for (size_t i = 0; i < TK_COUNT_OF(lines) - !basics[_i].keeps_blanks; i++) {
        console_enter(lines[i]);
        sprintf(text + strlen(text), "%s\n", lines[i]);
    }
    tape_file *file = tokenise(_i, text);
    const tape_file_info *info = tape_file_get_info(file);
    size_t size = 0;
    const uint8_t *typed = console_program(&size);
    const size_t cells = info->load == Z1013_ROM_BASIC_CELLS ? 0x41 : 0;
    ck_assert_uint_eq(info->size, cells + size + (info->load != TAPE_NONE));
    ck_assert_mem_eq(info->payload + cells, typed, size);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_typed_program_runs)
{
    if (!start(_i)) {
        return;
    }
    tape_file *file =
        tokenise(_i, "100 if s(i) then return\r\n"
                     "110 p$ = p$ + str$(i) : for k = i to n step i : s(k) = 1 : next : return\r\n"
                     "10 rem Sieve\r\n"
                     "20 clear 200 : read n, t$ : dim s(n)\r\n"
                     "30 for i = 2 to n : gosub 100 : next\r\n"
                     "40 ? t$; p$; chr$(33) : end\r\n"
                     "50 data 30, Primes\r\n");
    console_load(file);
    assert_prints("RUN", "Primes 2 3 5 7 11 13 17 19 23 29!\n");
    tape_file_destroy(file);
}
END_TEST

START_TEST(the_variables_that_grafik_basic_saves_are_listed)
{
    static const char program[] = "10 CLEAR80:DIMA(1,2),N$(2):A(1,0)=1:A(0,2)=-2.5:XY=7\n"
                                  "15 DEFFNQ(X)=X\n"
                                  "20 N$(0)=\"LIT\":N$(2)=\"AB\"+\"CD\":Q1$=\"X\"+\"YZ\"\n";
    if (!start(TK_COUNT_OF(basics) - 1)) {
        return;
    }
    tape_file *file = tokenise(TK_COUNT_OF(basics) - 1, program);
    for (const char *line = program; *line != '\0'; line += strcspn(line, "\n") + 1) {
        char typed[sizeof program] = "";
        console_enter(memcpy(typed, line, strcspn(line, "\n")));
    }
    console_enter("RUN");
    tape_file *saved = console_save("CSAVE*\"DATEN\"");
    char expected[1024];
    snprintf(expected, sizeof expected,
             "%s# Variables\nXY = 7\nX = 0\nQ1$ = \"XYZ\"\nA(0,0) = 0\nA(1,0) = 1\nA(0,1) = 0\nA(1,1) = "
             "0\nA(0,2) = "
             "-2.5\n"
             "A(1,2) = 0\nN$(0) = \"LIT\"\nN$(1) = \"\"\nN$(2) = \"ABCD\"\n",
             listing_of(file));
    ck_assert_str_eq(listing_of(saved), expected);
    tape_file_destroy(saved);
    tape_file_destroy(file);
}
END_TEST

Suite *test_suite(void)
{
    rom_folder_require();
    Suite *suite = suite_create("original BASICs");
    TCase *tests = test_case(suite, "all");
    tcase_add_checked_fixture(tests, NULL, console_close);
    tcase_add_loop_test(tests, list_prints_every_keyword_as_the_lister_does, 0, TK_COUNT_OF(basics));
    tcase_add_loop_test(tests, the_interpreter_tokenises_alike, 0, TK_COUNT_OF(basics));
    tcase_add_loop_test(tests, a_typed_program_runs, 0, TK_COUNT_OF(basics));
    tcase_add_test(tests, the_variables_that_grafik_basic_saves_are_listed);
    return suite;
}
