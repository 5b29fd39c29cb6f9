; tapekit's own routines for the BASIC programs of the Z9001 and the KC 85. The blocks from 01 on hold one
; stream: a head, the program, and an end mark. The store gets all of it, with the head before first_address.

LENGTH          equ 11          ; in the head, after three type bytes and the name
HEAD_SIZE       equ 13
END_MARK        equ 3

MARKS_LAST      equ 0
BUSY_PERIODS    equ 40          ; BASIC 86 needs a lead-in of 65 periods

                include "common/board.asm"
                include "common/z9001_timing.asm"
                include "common/kc_block.asm"

seek_head:      ld hl,(first_address)
                ld de,-HEAD_SIZE
                add hl,de
                jp seek

save:           ld bc,(size)
                ld (header + LENGTH),bc
                ld hl,(first_address)
                add hl,bc
                call seek
                ld a,END_MARK
                out (STORE),a
                ld hl,HEAD_SIZE + 1
                add hl,bc
                ld (size),hl

                call seek_head
                ld hl,header
                ld bc,HEAD_SIZE * 256 + STORE
                otir
                call seek_head
                xor a
                ld (block_number),a
                ld de,FIRST_LEAD_IN
                jp put_blocks

; A dummy block 00 is skipped, as any number below the expected one is.
load:           call seek_head
                ld a,1
                ld (expected_number),a
                call get_next_block
                ret c
                ld hl,(block_data + LENGTH)
                ld de,HEAD_SIZE
                add hl,de
                ld (size),hl
                jp store_blocks
