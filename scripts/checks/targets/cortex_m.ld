/* The BBC micro:bit, with more flash. Nothing is placed in RAM but the stack. */
MEMORY { flash (rx) : ORIGIN = 0, LENGTH = 4M }
ENTRY(reset)
stack_top = 0x20004000;
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) *(.ARM.exidx*) } > flash
    .data : { *(.data*) *(.bss*) *(COMMON) } > flash
}
ASSERT(SIZEOF(.data) == 0, "static RAM is in use")
