; The board that the built-in routines run on; machines/built_in.c is its other half.
;
; The clock is 3.6864 MHz, at which half a bit cell takes 256 + 128 n T-states at every rate: n is 0 at
; 7200 bit/s, 1 at 4800, 2 at 3600, 4 at 2400 and 10 at 1200. The payload lies in a store of its own behind
; three ports, so that a file may fill all 64 KiB. Numbers in comments are T-states.

TAPE            equ 0           ; bit 7 reads the tape; bit 0 writes it, and reads back
STORE_LOW       equ 1           ; the store's address
STORE_HIGH      equ 2
STORE           equ 3           ; the byte there; each access moves on by one

; What the caller fills in.
delay_steps     equ 8000h       ; n + 1, which sets the bit rate
first_address   equ 8001h
size            equ 8003h       ; 0 is 65536
first_frame     equ 8005h
last_frame      equ 8007h
header          equ 8010h       ; for saving: a header with the name and whatever else stays the same

buffer          equ 8100h

HALF_CELL       equ 256         ; with n = 0
DELAY_CALL      equ 45          ; likewise

                org 0
                jp load         ; returns with carry set after an error
                jp save

; Spends exactly `states`, at least 19, and changes nothing but R.
idle            macro states
left            defl states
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

; The body of a delay routine, which takes DELAY_CALL + n * step with its call. Changes AF.
rate_delay      macro step
                local again
                ld a,(delay_steps) ; 13
again:          dec a           ; 4
                ret z           ; 11, or 5
                idle step - 19
                jp again        ; 10
                endm

; Points the store at HL.
seek:           ld a,l
                out (STORE_LOW),a
                ld a,h
                out (STORE_HIGH),a
                ret
