; The timing of the biphase formats. A format supplies HALF_CELL, and SAMPLE_DELAY from an edge to the next
; reading of the input. Slower rates lengthen both in n steps, of 128 and 192; `delay_steps` is n + 1.

DELAY_CALL      equ 45

; The body of a delay routine, which takes DELAY_CALL + n * step with its call. Changes AF.
rate_delay      macro step
                local again
                ld a,(delay_steps) ; 13
again:          dec a           ; 4
                ret z           ; 11, or 5
                idle step - 19
                jp again        ; 10
                endm

half_delay:     rate_delay 128
sample_delay:   rate_delay 192
