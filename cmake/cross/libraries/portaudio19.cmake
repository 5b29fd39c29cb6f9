# For Windows. Its MME interface lists each device once, and takes any sample rate.
library(portaudio-2.0 SOURCES src/common/*.c src/os/win/*.c src/hostapi/wmme/*.c
        EXCLUDE "pa_win_wdmks_utils|pa_win_coinitialize|pa_x86_plain_converters" FOLDERS include src/common src/os/win
        DEFINE PA_USE_WMME PA_LITTLE_ENDIAN UNICODE _UNICODE HEADERS include/portaudio.h LINK -lwinmm)
