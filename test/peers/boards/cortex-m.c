/* Firmware for QEMU's MPS2 boards. A test chooses what it does by setting `action` at `ready`. */
#define REGISTER(address) (*(volatile unsigned *)(address))
enum { IDLE, BUS_FAULT, IN_TASK, INTERRUPT, HANDLED, ECHO, EXIT } volatile action;
unsigned task_stack[128] __attribute__((aligned(8)));
volatile int skipped;

__attribute__((noinline)) void ready(void) { __asm__ volatile(""); }
__attribute__((noinline)) void poke(int value) { REGISTER(0x5ff00000) = value; skipped = 0; }
__attribute__((noinline)) void task(void) { poke(34); skipped = 0; }

static void semihost(int operation, const void *argument) {
  register int r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void unexpected(void) { for (;;) {} }
__attribute__((naked)) void skip(void) { __asm__("ldr r0, [sp, #24]; adds r0, #2; str r0, [sp, #24]; bx lr"); }

void reset(void) {
  extern void *const vectors[];
  REGISTER(0xe000ed08) = (unsigned)vectors;
  REGISTER(0x40004010) = 32;
  REGISTER(0x40004008) = 3;
  ready();
  if (action == BUS_FAULT) poke(12);
  if (action == IN_TASK) __asm__ volatile("msr psp, %0; msr control, %1; isb; bl task" : : "r"(task_stack + 128), "r"(3));
  if (action == INTERRUPT) REGISTER(0xe000e100) = REGISTER(0xe000e200) = 1 << 2;
  if (action == HANDLED) {
    REGISTER(0xe000ed24) = 1 << 18;
    __asm__ volatile("udf #0");
    skipped++;
    ready();
  }
  if (action == ECHO) REGISTER(0x40004000) = '>';
  while (action == ECHO)
    if (REGISTER(0x40004004) & 2) REGISTER(0x40004000) = REGISTER(0x40004000) + 1;
  if (action == EXIT) {
    semihost(4, "goodbye\n");
    semihost(0x20, (const int[]){0x20026, 7});
  }
  for (;;) {}
}

__attribute__((section(".vectors"), used)) void *const vectors[20] = {
    (void *)0x20008000, reset, [2 ... 5] = unexpected, skip, [7 ... 19] = unexpected};
