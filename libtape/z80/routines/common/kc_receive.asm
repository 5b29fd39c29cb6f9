; Blocks of the Z9001 and the KC 85 from the tape. As on those machines, a timer measures each half period, a
; symbol is told by the sum of its halves, and the limits do not follow the tape's speed.
;
; A format supplies those limits in ticks: SHORTEST_ZERO, SHORTEST_ONE and SHORTEST_SEP for periods, and
; SHORTEST_SYNC and LONGEST_SYNC for each half of the separator that ends a lead-in. BUSY_PERIODS is how much
; of a lead-in the machine misses while it works on the block before.

ONES_NEEDED     equ 22          ; periods in a row that count as a lead-in

; Waits for an edge, and returns the ticks since the last one in A and E. H is the input's level and L the
; timer at that edge.
get_half:       in a,(TAPE)
                xor h
                jp p,get_half
                xor h
                ld h,a
                in a,(TIMER)
                sub l
                ld e,a
                add a,l
                ld l,a
                ld a,e
                ret

; Returns the ticks of two halves in A, at most 255. Changes DE.
get_period:     call get_half
                ld d,a
                call get_half
                add a,d
                ret nc
                ld a,255
                ret

; Waits for a lead-in and the separator after it. This goes by halves, since either may come first.
find_block:     ld b,ONES_NEEDED
count_ones:     call get_period
                cp SHORTEST_ONE
                jr c,find_block
                cp SHORTEST_SEP
                jr nc,find_block
                djnz count_ones
skip_lead_in:   call get_half
                cp SHORTEST_SYNC
                jr c,skip_lead_in
                cp LONGEST_SYNC
                jr nc,find_block
                call get_half
                cp SHORTEST_SYNC
                jr c,find_block
                cp LONGEST_SYNC
                jr nc,find_block
                ret

; Returns a byte in C, or with carry set if a period is not a bit.
get_byte:       ld c,80h        ; this 1 falls out after eight bits
get_bit:        call get_period
                cp SHORTEST_ZERO
                ret c
                cp SHORTEST_SEP
                jp nc,failed
                cp SHORTEST_ONE
                ccf
                rr c
                jr nc,get_bit
                call get_period ; the separator, of any length
                or a
                ret

; Reads a block to the buffer, and returns with carry set if it is bad.
get_block:
                if BUSY_PERIODS
                ld b,2 * BUSY_PERIODS
stay_busy:      idle ONE_HALF - 13
                djnz stay_busy  ; 13
                endif
                call find_block
                ld ix,buffer
                ld b,BLOCK_SIZE
get_next:       call get_byte
                ret c
                ld (ix + 0),c
                inc ix
                djnz get_next
                ld hl,block_data
                ld b,DATA_SIZE
                call sum
                cp (hl)
                ret z
                jp failed

; The same for the block with the expected number, which then counts up. Lower numbers are skipped as repeats,
; a higher one is an error, and block FF may come at any time.
get_next_block: call get_block
                ret c
                ld hl,expected_number
                ld a,(block_number)
                cp (hl)
                jr c,get_next_block
                jr z,count_block
                cp LAST_NUMBER
                jp nz,failed
count_block:    inc (hl)
                ret

; Moves the block's data to the store, and counts `size` down. Stops and returns with Z set when that is 0.
store_data:     ld hl,block_data
                ld de,(size)
                ld b,DATA_SIZE
store_next:     ld a,(hl)
                inc hl
                out (STORE),a
                dec de
                ld a,d
                or e
                ret z
                djnz store_next
                ld (size),de
                ret

; Reads blocks to the store until `size` bytes have come. Returns with carry set after an error.
; store_blocks begins with the block that is in the buffer already.
get_blocks:     call get_next_block
                ret c
store_blocks:   call store_data
                jr nz,get_blocks
                ret
