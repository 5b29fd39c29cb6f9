; What the Z9001 writes and accepts, at its 2.4576 MHz.

ZERO_HALF       equ 610
ONE_HALF        equ 1122
SEPARATOR_HALF  equ 2146
FIRST_LEAD_IN   equ 6000

SHORTEST_ZERO   equ 0
SHORTEST_ONE    equ 1683 / TICK ; 685 us
SHORTEST_SEP    equ 3490 / TICK ; 1420 us
SHORTEST_SYNC   equ 1585 / TICK ; 645 us
LONGEST_SYNC    equ 2851 / TICK ; 1160 us
