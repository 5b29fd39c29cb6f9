# SHA-256, hex and Base64 alone.
library(nettle SOURCES sha256.c sha256-compress.c write-be32.c base16-encode.c base64-encode.c
        HEADERS sha2.h base16.h base64.h nettle-types.h INTO nettle)
