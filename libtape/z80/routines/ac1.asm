; tapekit's own routines for the AC1's standard format. After the lead-in there is no pause in which to catch
; up, so the data goes straight between the tape and the store, and every path between two bytes is counted.

NAME_MARK       equ 055h
BLOCK_MARK      equ 03Ch
END_MARK        equ 078h
GAP             equ 256         ; zeros after the name
LONG_NAME       equ 40          ; the SCCH monitors' name, which counts as part of their gap

SAMPLE_DELAY    equ 1635        ; 545 us
BYTE_DELAY      equ 0

                include "common/ac1_signal.asm"

; The caller fills these in, behind the name.
start_address   equ header + LONG_NAME
name_size       equ header + LONG_NAME + 2

AFTER_BLOCK     equ 86          ; from a block's checksum to save_block
BEFORE_MARKER   equ MEMORY_EXIT ; from the last byte to next_marker

save:           ld hl,(first_address)
                call seek
                call write_lead_in
                ld a,NAME_MARK
                ld (de),a
                inc de
                ld hl,header
                ld bc,(name_size)
                ldir
                ld bc,GAP
                ld a,(name_size)
                cp LONG_NAME
                jr nz,write_gap
                ld bc,GAP - LONG_NAME
write_gap:      call write_zeros
                call send_buffer
                idle AFTER_BLOCK - SEND_EXIT

; E counts the block's bytes, and D sums them up.
save_block:     ld a,BLOCK_MARK ; 7
                put AFTER_BLOCK + 7
                ld hl,(size)    ; 16
                dec hl          ; 6
                ld a,h          ; 4
                cp 1            ; 7
                sbc a,a         ; 4; FF in the last block, else 00
                inc l           ; 4
                and l           ; 4; the length, with 00 for 256
                ld e,a          ; 4
                put 49
                ld hl,(first_address) ; 16
                ld a,l          ; 4
                put 20
                ld a,l          ; 4
                add a,h         ; 4
                ld d,a          ; 4
                ld a,h          ; 4
                put 16
                idle 14
save_data:      in a,(STORE)    ; 11
                ld c,a          ; 4
                add a,d         ; 4
                ld d,a          ; 4
                ld a,c          ; 4
                put 14 + 27
                dec e           ; 4
                jp nz,save_data ; 10
                ld a,d          ; 4
                put 14 + 4

                inc h           ; 4
                ld (first_address),hl ; 16
                ld hl,(size)    ; 16
                dec hl          ; 6
                ld a,h          ; 4; the number of blocks to come
                dec h           ; 4
                inc hl          ; 6
                ld (size),hl    ; 16
                or a            ; 4
                jp nz,save_block ; 10

                ld a,END_MARK   ; 7
                put AFTER_BLOCK + 7
                ld a,(start_address) ; 13
                put 13
                ld a,(start_address + 1) ; 13
                put 13
                ret

; Like the monitors, this skips whatever is not a marker, and stores each block at its own address.
load:           call find_sync
                ld ix,buffer    ; 14
                ld de,(name_size) ; 20
                inc de          ; 6, for the name's marker
                idle GET_GAP - SYNC_EXIT - 40 - GET_ENTRY
                call get_memory

next_marker:    get BEFORE_MARKER
                cp END_MARK     ; 7
                jr z,load_start ; 12, or 7
                idle BEFORE_MARKER - 31
                cp BLOCK_MARK   ; 7
                jp nz,next_marker ; 10

                get BEFORE_MARKER
                ld e,a          ; 4
                get 4
                out (STORE_LOW),a ; 11
                ld d,a          ; 4
                get 15
                out (STORE_HIGH),a ; 11
                add a,d         ; 4
                ld d,a          ; 4
                idle 14
load_data:      get 33
                out (STORE),a   ; 11
                add a,d         ; 4
                ld d,a          ; 4
                dec e           ; 4
                jp nz,load_data ; 10
                get 33
                cp d            ; 4
                jp nz,failed    ; 10
                idle BEFORE_MARKER - 24
                jp next_marker  ; 10

load_start:     get 19
                get 0
                ret             ; get_byte has cleared the carry
