; What V-Tape and SuperTape share: a row of sync bytes and a marker before each block.
; A format supplies SYNC and EITHER_POLARITY.

MARKER_EXIT     equ 24          ; of GET_GAP, spent by the end of find_marker
SYNC_NEEDED     equ 4           ; noise makes one sync byte all the time, but hardly so many in a row

; Writes BC sync bytes and the marker A to DE, which moves on.
write_sync:     push af
write_next:     ld a,SYNC
                ld (de),a
                inc de
                dec bc
                ld a,b
                or c
                jr nz,write_next
                pop af
                ld (de),a
                inc de
                ret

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
count_sync:     get 30
                cp SYNC         ; 7
                jr nz,find_marker ; 7
                dec e           ; 4
                jr nz,count_sync ; 12, or 7
skip_sync:      get 19
                cp SYNC         ; 7
                jr z,skip_sync  ; 12, or 7
                ret             ; 10
