SECTIONS { .text 0x80100000 : { *(.init) *(.text*) } stack_top = 0x80200000; }
