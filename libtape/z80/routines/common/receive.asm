; Bytes of a biphase format from the tape. The input is sampled at a fixed time after an edge, with no regard
; to the tape's speed, as on the real machines.
;
; A format supplies get_bit, which starts with a call of sample_delay, shifts a bit into C, owns H, and
; returns AFTER_EDGE after the edge that it waited for. It also supplies BYTE_DELAY, by which the first bit of
; each byte is sampled later than the others. L is FF for an inverted signal.

BEFORE_SAMPLE   equ 17 + DELAY_CALL + 8
BIT_GAP         equ SAMPLE_DELAY - AFTER_EDGE - BEFORE_SAMPLE ; from one get_bit to the call of the next
GET_GAP         equ BIT_GAP + BYTE_DELAY - 58                 ; the same for get_byte
GET_ENTRY       equ 17          ; of that gap, spent by the call of get_memory or get_store
MEMORY_EXIT     equ 54          ; by the end of get_memory
STORE_EXIT      equ 36          ; and by that of get_store

; Reads a byte to A on time, if `spent` has passed since the last one.
get             macro spent
                idle GET_GAP - (spent)
                call get_byte
                endm

; Returns a byte in A. Changes BC.
get_byte:       ld b,8          ; 7
get_next:       call get_bit
                dec b           ; 4
                jr z,got_byte   ; 12, or 7
                idle BIT_GAP - 21
                jp get_next     ; 10
got_byte:       ld a,c          ; 4
                xor l           ; 4
                ret             ; 10

; Reads DE bytes to IX.
get_memory:     call get_byte
                ld (ix + 0),a   ; 19
                inc ix          ; 10
                dec de          ; 6
                ld a,d          ; 4
                or e            ; 4
                ret z           ; 11, or 5
                idle GET_GAP - 58
                jp get_memory   ; 10

; Reads DE bytes to the store.
get_store:      call get_byte
                out (STORE),a   ; 11
                dec de          ; 6
                ld a,d          ; 4
                or e            ; 4
                ret z           ; 11, or 5
                idle GET_GAP - 40
                jp get_store    ; 10
