; The board that the built-in routines run on; machines/built_in.c is its other half.
;
; Each file in the folder above is the whole ROM for one format, with `load` and `save`. The payload lies in a
; store of its own behind three ports, so that a file may fill all 64 KiB. Numbers in comments are T-states.

TAPE            equ 0           ; bit 7 reads the tape; bit 0 writes it, and reads back
STORE_LOW       equ 1           ; the store's address
STORE_HIGH      equ 2
STORE           equ 3           ; the byte there; each access moves on by one
TIMER           equ 4           ; counts up by one with each TICK, and wraps
TICK            equ 16

; What the caller fills in.
delay_steps     equ 8000h       ; sets the bit rate, as biphase.asm explains
first_address   equ 8001h
size            equ 8003h       ; 0 is 65536
first_frame     equ 8005h
last_frame      equ 8007h
header          equ 8010h       ; for saving: a header with the name and whatever else stays the same

buffer          equ 8100h

                org 0
                jp load         ; returns with carry set after an error
                jp save

; Spends exactly `states`, which is 14 or from 18 to 3000, and changes no register but R.
idle            macro states
left            defl states
                if left >= 100
loops           defl (left - 42) / 13
                push bc         ; 11
                ld b,loops      ; 7
                djnz $          ; 13, at last 8
                pop bc          ; 10
left            defl left - 23 - 13 * loops
                endif
                if left & 1
                ld r,a          ; 9
left            defl left - 9
                endif
                if left & 2
                jp $ + 3        ; 10
left            defl left - 10
                endif
                rept left / 12
                jr $ + 2        ; 12
                endm
                rept (left mod 12) / 4
                nop             ; 4
                endm
                endm

; Points the store at HL.
seek:           ld a,l
                out (STORE_LOW),a
                ld a,h
                out (STORE_HIGH),a
                ret

; Returns the sum of B bytes from HL in A, with HL behind them.
sum:            xor a
sum_next:       add a,(hl)
                inc hl
                djnz sum_next
                ret

; Writes the sum of B bytes from HL behind them, and returns the end in DE.
seal:           call sum
                ld (hl),a
                inc hl
                ex de,hl
                ret

failed:         scf
                ret
