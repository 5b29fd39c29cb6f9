; tapekit's own routines for the files of the KC 85/2 to /4: a header block 01, then the data.

                include "common/board.asm"

; What CAOS 3.1 writes and accepts, in T-states of the Z9001's 2.4576 MHz.
ZERO_HALF       equ 661
ONE_HALF        equ 1202
SEPARATOR_HALF  equ 2237
FIRST_LEAD_IN   equ 8192

SHORTEST_ZERO   equ 988 / TICK  ; 402 us
SHORTEST_ONE    equ 1745 / TICK ; 710 us
SHORTEST_SEP    equ 3318 / TICK ; 1350 us
SHORTEST_SYNC   equ SHORTEST_SEP / 2
LONGEST_SYNC    equ 255         ; CAOS has no known limit short of its timer's
BUSY_PERIODS    equ 35          ; CAOS needs a lead-in of 61 periods

MARKS_LAST      equ 1
HEADER_NUMBER   equ 1
FEWEST_ADDRESSES equ 2
MOST_ADDRESSES  equ 10

                include "common/kc_block.asm"

save:           ld hl,(first_address)
                ld (header + LOAD_ADDRESS),hl
                ld de,(size)
                add hl,de       ; the end address is one past the last byte
                ld (header + END_ADDRESS),hl
                ld a,HEADER_NUMBER
                jp put_file

load:           ld a,HEADER_NUMBER
                ld (expected_number),a
                call get_next_block
                ret c
                ld a,(block_data + ADDRESS_COUNT)
                sub FEWEST_ADDRESSES
                cp MOST_ADDRESSES - FEWEST_ADDRESSES + 1
                jp nc,failed
                ld hl,(block_data + LOAD_ADDRESS)
                call seek
                ex de,hl
                ld hl,(block_data + END_ADDRESS)
                or a
                sbc hl,de
                ld (size),hl
                jp get_blocks
