; Runs of bytes onto the tape. A format supplies put_byte, which sends A, keeps DE and HL, and keeps time
; if exactly PUT_GAP lies between its return and the next call.

SEND_EXIT       equ 25          ; of that gap, spent by the end of a run
SEND_ENTRY      equ 30          ; by the start of send_memory, with its call
STORE_ENTRY     equ 28          ; and by that of send_store

; Sends A on time, if `spent` has passed since the last byte.
put             macro spent
                idle PUT_GAP - (spent)
                call put_byte
                endm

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

; Sends DE bytes from the store.
send_store:     in a,(STORE)    ; 11
                call put_byte
                dec de          ; 6
                ld a,d          ; 4
                or e            ; 4
                ret z           ; 11, or 5
                idle PUT_GAP - 40
                jp send_store   ; 10
