; Phase encoding, as V-Tape and the AC1 have it.

                include "common/biphase.asm"

AFTER_EDGE      equ 59
PUT_GAP         equ HALF_CELL - DELAY_CALL - 70

                include "common/send.asm"
                include "common/receive.asm"

; Highest bit first: its complement, then the bit.
put_byte:       ld c,a          ; 4, after 17 for the call
                ld b,8          ; 7
put_bit:        rlc c           ; 8
                ld a,c          ; 4
                cpl             ; 4
                out (TAPE),a    ; 11
                call half_delay
                idle HALF_CELL - DELAY_CALL - 15
                ld a,c          ; 4
                out (TAPE),a    ; 11
                call half_delay
                dec b           ; 4
                ret z           ; 11, or 5
                idle HALF_CELL - DELAY_CALL - 46
                jp put_bit      ; 10

; The level after the edge in the middle of a cell is the bit.
get_bit:        call sample_delay
                in a,(TAPE)
                ld h,a
await_middle:   in a,(TAPE)     ; 3, and 12 on average since the edge
                xor h           ; 4
                jp p,await_middle ; 10
                ld a,h          ; 4
                cpl             ; 4
                rla             ; 4
                rl c            ; 8
                ret             ; 10
