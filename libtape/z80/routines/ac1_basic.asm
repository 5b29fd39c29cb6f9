; tapekit's own routines for the programs of the AC1's 8K BASIC: a name, a marker, the length with its high
; byte first, and the program. There is no checksum.

PROGRAM_MARK    equ 0D3h
NAME_SIZE       equ 6

SAMPLE_DELAY    equ 1560        ; 520 us
BYTE_DELAY      equ 75

                include "common/ac1_signal.asm"

save:           ld hl,(first_address)
                call seek
                call write_lead_in
                ld hl,header
                ld bc,NAME_SIZE
                ldir
                call send_buffer
                ld a,PROGRAM_MARK ; 7
                put SEND_EXIT + 7
                ld de,(size)    ; 20
                ld a,d          ; 4
                put 24
                ld a,e          ; 4
                put 4
                idle PUT_GAP - STORE_ENTRY
                call send_store
                ret

load:           ld hl,(first_address)
                call seek
                call find_sync
                ld ix,buffer    ; 14
                ld de,NAME_SIZE ; 10
                idle GET_GAP - SYNC_EXIT - 24 - GET_ENTRY
                call get_memory
                get MEMORY_EXIT
                cp PROGRAM_MARK ; 7
                jp nz,failed    ; 10
                get 17
                ld d,a          ; 4
                get 4
                ld e,a          ; 4
                idle GET_GAP - 4 - GET_ENTRY
                call get_store
                ret             ; with the carry cleared
