header(src/jansson_config.h.in jansson_config.h json_inline=inline json_have_long_long json_have_localeconv
       json_have_atomic_builtins json_have_sync_builtins)
file(WRITE ${generated}/jansson_private_config.h "")
library(jansson SOURCES src/*.c DEFINE ${standard_headers} HAVE_ATOMIC_BUILTINS HAVE_GETTIMEOFDAY HAVE_GETPID
        HEADERS src/jansson.h ${generated}/jansson_config.h)
