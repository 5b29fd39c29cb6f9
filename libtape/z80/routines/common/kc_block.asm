; The block of the Z9001 and the KC 85: a number, the data, and the sum of the data.

DATA_SIZE       equ 128
BLOCK_SIZE      equ DATA_SIZE + 2
LAST_NUMBER     equ 0FFh

expected_number equ first_frame ; 0 until a format sets it
block_number    equ buffer
block_data      equ buffer + 1

ADDRESS_COUNT   equ 16          ; offsets in the data of a header block
LOAD_ADDRESS    equ 17
END_ADDRESS     equ 19

                include "common/kc_send.asm"
                include "common/kc_receive.asm"
