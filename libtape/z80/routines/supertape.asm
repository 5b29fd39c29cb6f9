; tapekit's own SuperTape routines. The header goes through the buffer; the data goes straight between the
; tape and the store. Both set `delay_steps` themselves.

SYNC            equ 016h
HEADER_MARK     equ 02Ah
DATA_MARK       equ 0C5h
SYNC_COUNT      equ 64

FLAGS           equ 16          ; offsets in a header
ADDRESS         equ 17
LENGTH          equ 19
HEADER_SIZE     equ 25
TAIL_SIZE       equ 3           ; the checksum, and a byte of zeros whose edges close it

; At 3.6864 MHz, biphase.asm's n is 0 for 7200 bit/s and 2 for 3600.
HALF_CELL       equ 256
SAMPLE_DELAY    equ 384         ; three quarters of a cell
BYTE_DELAY      equ 0
STEPS_3600      equ 3
STEPS_7200      equ 1

AFTER_EDGE      equ 92
EITHER_POLARITY equ 0           ; only the edges count

                include "common/board.asm"
                include "common/biphase.asm"

PUT_GAP         equ HALF_CELL - DELAY_CALL - 80

                include "common/send.asm"
                include "common/receive.asm"
                include "common/sync_row.asm"

; Lowest bit first: an edge, and for a 0 another in the middle.
put_byte:       ld c,a          ; 4, after 17 for the call
                ld b,8          ; 7
put_bit:        in a,(TAPE)     ; 11
                xor 1           ; 7
                out (TAPE),a    ; 11
                call half_delay
                idle HALF_CELL - DELAY_CALL - 30
                in a,(TAPE)     ; 11
                xor c           ; 4
                cpl             ; 4
                out (TAPE),a    ; 11
                call half_delay
                rrc c           ; 8
                dec b           ; 4
                ret z           ; 11, or 5
                idle HALF_CELL - DELAY_CALL - 56
                jp put_bit      ; 10

; H is the level with which the cell began. Counts the ones in IY.
get_bit:        call sample_delay
                in a,(TAPE)
                xor h
                push af
                xor h
                ld h,a
await_border:   in a,(TAPE)     ; 3, and 12 on average since the edge
                xor h           ; 4
                jp p,await_border ; 10
                ld a,h          ; 4
                cpl             ; 4
                ld h,a          ; 4
                pop af          ; 10
                rla             ; 4
                ccf             ; 4
                jr nc,shift_in  ; 12, or 7
                inc iy          ; 10
shift_in:       rr c            ; 8
                ret             ; 10

; Adds the number of ones in A to IY.
count_ones:     add a,a
                jr nc,counted
                inc iy
counted:        jr nz,count_ones
                ret

; Writes the tail for the count in IY to DE, which moves on.
write_tail:     push iy
                pop hl
                ex de,hl
                ld (hl),e
                inc hl
                ld (hl),d
                inc hl
                ld (hl),0
                inc hl
                ex de,hl
                ret

use_header_rate: ld a,STEPS_3600
                ld (delay_steps),a
                ret

use_data_rate:  ld a,(header + FLAGS)
                rla
                ret nc
                ld a,STEPS_7200
                ld (delay_steps),a
                ret

save:           ld hl,(first_address)
                ld (header + ADDRESS),hl
                call seek
                ld de,(size)
                ld (header + LENGTH),de
                ld iy,0
count_data:     in a,(STORE)
                call count_ones
                dec de
                ld a,d
                or e
                jr nz,count_data
                call seek
                push iy

                ld de,buffer
                ld bc,SYNC_COUNT
                ld a,HEADER_MARK
                call write_sync
                ld hl,header
                ld bc,HEADER_SIZE
                ld iy,0
copy_header:    ld a,(hl)
                call count_ones
                ldi
                jp pe,copy_header
                call write_tail
                call use_header_rate
                call send_buffer

                ld de,buffer
                ld bc,SYNC_COUNT
                ld a,DATA_MARK
                call write_sync
                pop iy
                push de
                call write_tail
                pop de
                call use_data_rate
                call send_buffer ; leaves HL on the tail
                ld de,(size)    ; 20
                idle PUT_GAP - SEND_EXIT - 20 - STORE_ENTRY
                call send_store
                ld e,TAIL_SIZE  ; 7
                idle PUT_GAP - SEND_EXIT - 7 - SEND_ENTRY
                call send_memory
                ret

; Reads a checksum, and returns with Z set if it is the count in IY. Takes 32 before its first byte.
check_ones:     push iy
                call get_byte
                ld e,a          ; 4
                get 4
                ld d,a
                pop hl
                or a
                sbc hl,de
                ret

load:           call use_header_rate
find_header:    call find_marker
                cp HEADER_MARK  ; 7
                jr nz,find_header ; 7
                ld ix,header    ; 14
                ld iy,0         ; 14
                ld de,HEADER_SIZE ; 10
                idle GET_GAP - MARKER_EXIT - 52 - GET_ENTRY
                call get_memory
                idle GET_GAP - MEMORY_EXIT - 32
                call check_ones
                jp nz,failed

                ld hl,(header + ADDRESS)
                call seek
                ld hl,(header + LENGTH)
                inc hl          ; some savers write one byte more than they say, and `size` tells
                ld de,(size)
                or a
                sbc hl,de
                jr nz,find_data
                ld (header + LENGTH),de

find_data:      call use_data_rate
                call find_marker
                cp DATA_MARK    ; 7
                jp nz,failed    ; 10
                ld iy,0         ; 14
                ld de,(header + LENGTH) ; 20
                idle GET_GAP - MARKER_EXIT - 51 - GET_ENTRY
                call get_store
                idle GET_GAP - STORE_EXIT - 32
                call check_ones
                ret z
                jp failed
