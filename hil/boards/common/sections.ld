/* Included by each board's script, once that has defined the regions CODE and RAM, and perhaps
 * least_stack. */
ENTRY(reset)

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
    } > CODE

    .ARM.exidx : { *(.ARM.exidx .ARM.exidx.*) } > CODE

    .data : ALIGN(8) {
        data_start = .;
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(8);
        data_end = .;
    } > RAM AT > CODE
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(8) {
        bss_start = .;
        *(.bss .bss.* .sbss .sbss.* COMMON)
        *(.below_stack)
        . = ALIGN(8);
        bss_end = .;
    } > RAM

    /DISCARD/ : { *(.eh_frame .note .note.*) }

    stack_top = ORIGIN(RAM) + LENGTH(RAM);
    ASSERT(stack_top >= bss_end + (DEFINED(least_stack) ? least_stack : 4K),
           "too little RAM is left for the stack")
}
