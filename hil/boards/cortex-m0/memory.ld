MEMORY
{
    CODE (rx) : ORIGIN = 0x00000000, LENGTH = 256K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

/* Enough for any request but a step, which borrows more: see STEP_CAPACITY in capacity.h. */
least_stack = 2304;

INCLUDE sections.ld
