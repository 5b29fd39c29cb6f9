; tapekit's own routines for the Z9001's files: a header block 00, then data up to block FF.

NAME_SIZE       equ 11
MARKS_LAST      equ 1
BUSY_PERIODS    equ 0

                include "common/board.asm"
                include "common/z9001_timing.asm"
                include "common/kc_block.asm"

save:           ld hl,(first_address)
                ld (header + LOAD_ADDRESS),hl
                ld de,(size)
                add hl,de
                dec hl          ; the end address is that of the last byte
                ld (header + END_ADDRESS),hl
                xor a
                jp put_file

; Like the system, this ignores the end address and stores whole blocks.
load:           call get_next_block
                ret c
                ld a,(block_number)
                or a
                jp nz,failed
                call check_name
                ret c
                ld hl,(block_data + LOAD_ADDRESS)
                call seek
load_block:     ld hl,DATA_SIZE
                ld (size),hl
                call get_blocks
                ret c
                ld a,(block_number)
                cp LAST_NUMBER
                jr nz,load_block
                ret

; The Z9001 loads by name, and a typed name has neither blanks nor lower case. Sets the carry if this one has.
check_name:     ld hl,block_data
                ld b,NAME_SIZE
check_letter:   ld a,(hl)
                inc hl
                cp ' '
                jp z,failed
                sub 'a'
                cp 'z' - 'a' + 1
                ret c
                djnz check_letter
                ret
