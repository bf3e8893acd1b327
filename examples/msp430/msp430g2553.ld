ENTRY(reset)
MEMORY {
  ram : ORIGIN = 0x0200, LENGTH = 512
  flash : ORIGIN = 0xc000, LENGTH = 0x3fe0
  vectors : ORIGIN = 0xffe0, LENGTH = 32
}
SECTIONS {
  .text : { *(.text* .rodata*) . = ALIGN(2); } > flash
  .data : { data_start = .; *(.data*) data_end = .; } > ram AT > flash
  .bss : { *(.bss*) bss_end = .; } > ram
  .port1 0xffe4 : { KEEP(*(__interrupt_vector_2)) } > vectors
  .usciab0rx 0xffee : { KEEP(*(__interrupt_vector_7)) } > vectors
  .timer0_a0 0xfff2 : { KEEP(*(__interrupt_vector_9)) } > vectors
  .resetvec 0xfffe : { KEEP(*(.resetvec)) } > vectors
  data_image = LOADADDR(.data);
  stack_top = ORIGIN(ram) + LENGTH(ram);
}
