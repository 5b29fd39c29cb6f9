library(opus SOURCES src/*.c celt/*.c silk/*.c silk/float/*.c
        EXCLUDE "[a-z_]*_demo|opus_compare|opus_projection_[a-z]*" FOLDERS include celt silk silk/float
        DEFINE OPUS_BUILD VAR_ARRAYS HAVE_LRINT HAVE_LRINTF ENABLE_HARDENING HEADERS include/*.h INTO opus)
