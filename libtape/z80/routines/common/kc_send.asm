; Blocks of the Z9001 and the KC 85 onto the tape. Each symbol is one period, and starts with an edge.
;
; A format supplies ZERO_HALF, ONE_HALF and SEPARATOR_HALF; FIRST_LEAD_IN in periods; and MARKS_LAST, which is
; true if its last block is numbered FF.

LEAD_IN         equ 160         ; periods before each later block

TOGGLE_CALL     equ 56
PERIOD_GAP      equ 150         ; from the return of one period to the call of the next
BIT_ENTRY       equ 18          ; of that gap, spent by the start of put_bit
PUT_GAP         equ PERIOD_GAP - 38 - BIT_ENTRY

                include "common/send.asm"

toggle:         in a,(TAPE)     ; 11, after 17 for the call
                xor 1           ; 7
                out (TAPE),a    ; 11
                ret             ; 10

; The body of a routine that sends one period. Changes AF.
period          macro half
                call toggle
                idle half - TOGGLE_CALL
                call toggle
                idle half - TOGGLE_CALL - PERIOD_GAP - 27
                ret             ; 10, and 17 for the next call
                endm

; Sends the lowest bit of C, and rotates it away.
put_bit:        rrc c           ; 8
                jp c,put_one    ; 10
put_zero:       period ZERO_HALF
put_one:        period ONE_HALF
put_separator:  period SEPARATOR_HALF

; Lowest bit first, then a separator.
put_byte:       ld c,a          ; 4, after 17 for the call
                ld b,8          ; 7
put_next:       call put_bit
                dec b           ; 4
                jr z,end_byte   ; 12, or 7
                idle PERIOD_GAP - 21 - BIT_ENTRY
                jp put_next     ; 10
end_byte:       idle PERIOD_GAP - 16
                call put_separator
                ret             ; 10

; Sends the block in the buffer with its checksum, after a lead-in of DE periods and a half. The work on the
; next block draws out the last half period, which makes the pause between the two.
put_block:      push de
                ld hl,block_data
                ld b,DATA_SIZE
                call seal
                pop de
                call toggle
                idle ONE_HALF - TOGGLE_CALL - 17
put_lead_in:    call put_one
                dec de          ; 6
                ld a,d          ; 4
                or e            ; 4
                idle PERIOD_GAP - 24
                jp nz,put_lead_in ; 10
                call put_separator
                ld hl,buffer    ; 10
                ld de,BLOCK_SIZE ; 10
                idle PUT_GAP + 10 - 20 - SEND_ENTRY ; PUT_GAP leaves out the 10 of put_byte's return
                call send_memory
                ret             ; 10

; Sends `header` as block A, and then the file.
put_file:       ld (block_number),a
                ld hl,header
                ld de,block_data
                ld bc,DATA_SIZE
                ldir
                ld de,FIRST_LEAD_IN
                call put_block
                ld hl,(first_address)
                call seek
put_next_block: ld de,LEAD_IN

; Sends `size` bytes from the store, in blocks that count on from block_number. DE is the first one's lead-in.
put_blocks:     ld hl,block_number
                inc (hl)
                ld hl,block_data
                ld bc,DATA_SIZE * 256 + STORE
                inir
                ld hl,(size)
                ld bc,-(DATA_SIZE + 1)
                add hl,bc
                jr nc,put_last_block
                inc hl
                ld (size),hl
                call put_block
                jr put_next_block

put_last_block:
                if MARKS_LAST
                ld a,LAST_NUMBER
                ld (block_number),a
                endif
                call put_block
                idle PERIOD_GAP + 17 - SEND_EXIT - 20 ; as if a period were called
                call toggle     ; loaders wait for the edge that ends the last separator
                ret
