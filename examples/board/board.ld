ENTRY(reset)
stack_top = 0x20008000;
SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
}
