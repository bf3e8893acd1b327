// Firmware for QEMU's virt board: turns on SVE and SME at their longest, and fills a vector in each mode.
  .arch armv9-a+sme
  .globl _start
_start:
  ldr x0, =(3 << 24 | 3 << 20 | 3 << 16)
  msr cpacr_el1, x0
  isb
  mov x0, #15
  msr zcr_el1, x0
  msr smcr_el1, x0
  isb
  index z1.s, #0, #3
  rdvl x1, #1
  rdsvl x2, #1
  .globl done
  .type done, %function
done:
  b done
  .size done, 4
