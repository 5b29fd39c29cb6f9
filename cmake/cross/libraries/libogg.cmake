header(include/ogg/config_types.h.in config_types.h INCLUDE_INTTYPES_H INCLUDE_STDINT_H INCLUDE_SYS_TYPES_H
       SIZE16=int16_t USIZE16=uint16_t SIZE32=int32_t USIZE32=uint32_t SIZE64=int64_t USIZE64=uint64_t)
library(ogg SOURCES src/*.c HEADERS include/ogg/*.h ${generated}/config_types.h INTO ogg)
