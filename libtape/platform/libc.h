/* What most C libraries offer but standard C lacks, the same on every system and in every locale. */
#ifndef TK_PLATFORM_LIBC_H
#define TK_PLATFORM_LIBC_H

#include <math.h>
#include <stddef.h>

#ifndef M_PI
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440
#endif

/* NULL if out of memory. */
char *tk_strdup(const char *text);

/* Only the letters of ASCII have a case here. */
int tk_strcasecmp(const char *a, const char *b);
int tk_strncasecmp(const char *a, const char *b, size_t length);

#endif
