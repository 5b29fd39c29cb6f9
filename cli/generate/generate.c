/* Usage: tapekit-generate manual|bash|zsh TEMPLATE OUTPUT
 * Copies the template, with the commands in place of the line that holds the marker. */
#include "generate.h"

#include <stdlib.h>
#include <string.h>

#define MARKER "%COMMANDS%"

typedef void (*generator)(FILE *out);

static generator find_generator(const char *name)
{
    static const struct {
        const char *name;
        generator write;
    } generators[] = {{"manual", generate_manual}, {"bash", generate_bash}, {"zsh", generate_zsh}};
    for (size_t i = 0; i < sizeof generators / sizeof *generators; i++) {
        if (strcmp(generators[i].name, name) == 0) {
            return generators[i].write;
        }
    }
    return NULL;
}

static bool fill(FILE *in, const char *path, generator write)
{
    FILE *out = fopen(path, "w");
    if (out == NULL) {
        return false;
    }
    char line[BUFSIZ];
    while (fgets(line, sizeof line, in) != NULL) {
        if (strstr(line, MARKER) != NULL) {
            write(out);
        } else {
            fputs(line, out);
        }
    }
    bool whole = !ferror(in) && !ferror(out);
    return fclose(out) == 0 && whole;
}

int main(int argc, char **argv)
{
    generator write = argc == 4 ? find_generator(argv[1]) : NULL;
    if (write == NULL) {
        fputs("usage: tapekit-generate manual|bash|zsh TEMPLATE OUTPUT\n", stderr);
        return EXIT_FAILURE;
    }
    FILE *in = fopen(argv[2], "r");
    if (in == NULL) {
        perror(argv[2]);
        return EXIT_FAILURE;
    }
    bool filled = fill(in, argv[3], write);
    if (!filled) {
        perror(argv[3]);
        remove(argv[3]);
    }
    fclose(in);
    return filled ? EXIT_SUCCESS : EXIT_FAILURE;
}
