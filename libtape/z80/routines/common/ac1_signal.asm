; What the AC1's standard format and its 8K BASIC share: zeros, one sync byte, then bytes without a pause.
;
; The AC1 draws out the last half cell of each byte, to as much as 447 us. So a format's SAMPLE_DELAY and
; BYTE_DELAY together must reach beyond that, and they are chosen to give the original's range of speeds.

SYNC            equ 0E6h
LEAD_IN         equ 512         ; bytes

HALF_CELL       equ 1000        ; at 3 MHz
SYNC_EXIT       equ 3           ; find_sync takes this much longer to return than get_byte

                include "common/board.asm"
                include "common/phase.asm"

; Writes BC zeros to DE, which moves on.
write_zeros:    xor a
                ld (de),a
                inc de
                dec bc
                ld a,b
                or c
                jr nz,write_zeros
                ret

; Starts the buffer with the lead-in and the sync byte, and returns their end in DE.
write_lead_in:  ld de,buffer
                ld bc,LEAD_IN
                call write_zeros
                ld a,SYNC
                ld (de),a
                inc de
                ret

; Takes the first sync byte in either polarity. Like monitor 3.1, it does not test for a lead-in.
find_sync:      ld c,0
next_sync_bit:  idle BIT_GAP - 41
                call get_bit
                ld a,c          ; 4
                xor SYNC        ; 7
                ld l,a          ; 4; 00 or FF if this is the sync byte
                inc a           ; 4
                and 0FEh        ; 7
                ret z           ; 11, or 5
                jp next_sync_bit ; 10
