library(zlib SOURCES *.c EXCLUDE "gz[a-z]*" HEADERS zlib.h zconf.h)
