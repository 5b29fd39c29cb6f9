; tapekit's own V-Tape routines. Each frame is put together in the buffer during the pause before it, and
; checked there while the sync bytes behind it go by.

SYNC            equ 0E6h
HEADER_MARK     equ 0B4h
DATA_MARK       equ 06Bh
LEAD_IN         equ 1024
HEADER_SYNC     equ 50
DATA_SYNC       equ 10

NUMBER          equ 12          ; offsets in a header
FLAG            equ 14
LENGTH          equ 15
ADDRESS         equ 16
HEADER_SIZE     equ 20

FLAG_END        equ 0AAh
FLAG_MAYBE_END  equ 044h        ; in every frame of a disk image, so last_frame has to tell

; At 3.6864 MHz, biphase.asm's n is 1 for 4800 bit/s, 2 for 3600, 4 for 2400 and 10 for 1200.
HALF_CELL       equ 256
SAMPLE_DELAY    equ 384         ; three quarters of a cell
BYTE_DELAY      equ 0
EITHER_POLARITY equ 1

                include "common/board.asm"
                include "common/phase.asm"
                include "common/sync_row.asm"

save:           ld hl,(first_frame)
                ld (header + NUMBER),hl
                ld hl,(first_address)
                ld (header + ADDRESS),hl
                call seek
                ld bc,LEAD_IN + HEADER_SYNC

save_frame:     ld hl,(size)
                dec hl
                ld a,h
                or a
                ld de,0         ; a full frame, and more to come
                jr nz,write_frame
                ld d,l
                inc d
                ld e,FLAG_END
write_frame:    ld (header + FLAG),de

                ld de,buffer
                ld a,HEADER_MARK
                call write_sync
                push de
                ld hl,header
                ld bc,HEADER_SIZE
                ldir
                pop hl
                ld b,HEADER_SIZE
                call seal

                ld bc,DATA_SYNC
                ld a,DATA_MARK
                call write_sync
                ld h,d
                ld l,e
                ld a,(header + LENGTH)
                ld b,a
                ld c,STORE
                inir
                ex de,hl
                ld b,a
                call seal
                call send_buffer

                ld a,(header + FLAG)
                or a
                ret nz
                ld hl,size + 1
                dec (hl)
                ld hl,header + ADDRESS + 1
                inc (hl)
                ld hl,(header + NUMBER)
                inc hl
                ld (header + NUMBER),hl
                ld bc,HEADER_SYNC
                jr save_frame

; first_frame counts up as the frames come. Unless first_address is 0, every frame goes there.
load:           call find_marker
                cp HEADER_MARK  ; 7
                jr nz,load      ; 7
                ld ix,header    ; 14
                ld de,HEADER_SIZE + 1 ; 10
                idle GET_GAP - MARKER_EXIT - 38 - GET_ENTRY
                call get_memory
                ld hl,header
                ld b,HEADER_SIZE
                call sum
                cp (hl)
                jp nz,failed

                ld hl,(header + NUMBER)
                ld de,(first_frame)
                sbc hl,de
                jr c,load       ; a frame that comes again
                jp nz,failed

                call find_marker
                cp DATA_MARK    ; 7
                jp nz,failed    ; 10
                ld ix,buffer    ; 14
                ld a,(header + LENGTH) ; 13
                dec a           ; 4
                ld e,a          ; 4
                inc de          ; 6
                inc de          ; 6, for the checksum
                idle GET_GAP - MARKER_EXIT - 64 - GET_ENTRY
                call get_memory
                ld hl,buffer
                ld a,(header + LENGTH)
                ld b,a
                call sum
                cp (hl)
                jp nz,failed

                ld hl,(first_address)
                ld a,h
                or l
                jr nz,store_frame
                ld hl,(header + ADDRESS)
store_frame:    call seek
                ld hl,buffer
                ld a,(header + LENGTH)
                ld b,a
                ld c,STORE
                otir

                ld hl,(first_frame)
                ld d,h
                ld e,l
                inc hl
                ld (first_frame),hl
                ld a,(header + FLAG)
                cp FLAG_END
                ret z
                cp FLAG_MAYBE_END
                jp nz,load
                ld hl,(last_frame)
                sbc hl,de
                ret z
                jp load
