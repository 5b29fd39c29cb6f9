; Runs of bytes onto the tape. A format supplies SYNC, and put_byte, which sends A, keeps DE and HL, and keeps
; time if exactly PUT_GAP lies between its return and the next call.

SEND_EXIT       equ 25          ; of that gap, spent by the end of a run
SEND_ENTRY      equ 30          ; and by the start of the next, with its call

half_delay:     rate_delay 128

; Sends the buffer up to DE.
send_buffer:    ld hl,-buffer
                add hl,de
                ex de,hl
                ld hl,buffer

; Sends DE bytes from HL.
send_memory:    ld a,(hl)       ; 7
                inc hl          ; 6
                call put_byte
                dec de          ; 6
                ld a,d          ; 4
                or e            ; 4
                ret z           ; 11, or 5
                idle PUT_GAP - 42
                jp send_memory  ; 10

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
