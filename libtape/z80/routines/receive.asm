; Bytes from the tape. The input is sampled three quarters of a cell after an edge, with no regard to the
; tape's speed, as on the real machines.
;
; A format supplies SYNC, EITHER_POLARITY and get_bit, which starts with a call of sample_delay, shifts a bit
; into C, owns H, and returns AFTER_EDGE after the edge that it waited for. L is FF for an inverted signal.

BEFORE_SAMPLE   equ 17 + DELAY_CALL + 8
BIT_GAP         equ 3 * HALF_CELL / 2 - AFTER_EDGE - BEFORE_SAMPLE ; from one get_bit to the call of the next
GET_GAP         equ BIT_GAP - 58                                 ; the same for get_byte
GET_ENTRY       equ 17          ; of that gap, spent by the call of get_memory
MARKER_EXIT     equ 24          ; and by the end of find_marker
SYNC_NEEDED     equ 4           ; noise makes one sync byte all the time, but hardly so many in a row

sample_delay:   rate_delay 192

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

; Waits for a row of sync bytes, and returns the byte after them in A, and 0 in D.
find_marker:    idle BIT_GAP - 59
                call get_bit
                ld de,SYNC_NEEDED - 1 ; 10
                ld l,d          ; 4
                ld a,c          ; 4
                cp SYNC         ; 7
                jr z,count_sync ; 12, or 7
                dec l           ; 4
                cpl             ; 4
                cp SYNC         ; 7
                if EITHER_POLARITY
                jr nz,find_marker ; 12, or 7
                else
                jr find_marker  ; 12
                endif
count_sync:     idle GET_GAP - 30
                call get_byte
                cp SYNC         ; 7
                jr nz,find_marker ; 7
                dec e           ; 4
                jr nz,count_sync ; 12, or 7
skip_sync:      idle GET_GAP - 19
                call get_byte
                cp SYNC         ; 7
                jr z,skip_sync  ; 12, or 7
                ret             ; 10

failed:         scf
                ret
