/* Firmware for QEMU's virt board. A test chooses its trap handler by setting `handler` at `ready`. */
struct pair { int count; float weight; };
struct triple { int a, b, c; };
void (*volatile handler)(void);
volatile int calls, sink;

#define KEPT __attribute__((noinline, used))
KEPT long long twice(long long n) { return n + n; }
KEPT long long last(int a, int b, int c, int d, int e, int f, int g, long long split, int i) { return split + a + g + i; }
KEPT float same_float(int unused, float x) { return x; }
KEPT double same_double(int unused, double x) { return x; }
KEPT struct pair pair_of(int count, float weight) { return (struct pair){count, weight}; }
KEPT struct triple triple_of(int a) { return (struct triple){a, a + 1, a + 2}; }
KEPT int sum(struct triple t) { return t.a + t.b + t.c; }

KEPT void ready(void) { __asm__ volatile(""); }
KEPT void poke(int value) { *(volatile int *)0x18000000 = value; sink = value; }
KEPT void work(int value) { poke(value + 1); sink = value; }

KEPT __attribute__((aligned(4))) void spins(void) { for (;;) {} }
KEPT void give_up(void) { __asm__ volatile("1: wfi; j 1b"); }
KEPT __attribute__((interrupt("machine"), aligned(4))) void serves_calls(void) {
  unsigned long cause, pc;
  __asm__ volatile("csrr %0, mcause; csrr %1, mepc" : "=r"(cause), "=r"(pc));
  if (cause != 11) give_up();
  calls++;
  __asm__ volatile("csrw mepc, %0" : : "r"(pc + 4));
}

/* As an RTOS does it: the context goes on the task's stack, and the handler moves to its own. */
#if __riscv_xlen == 32
#define STORE "sw "
#define LOAD "lw "
#else
#define STORE "sd "
#define LOAD "ld "
#endif
KEPT __attribute__((naked, aligned(4))) void switches(void) {
  __asm__("addi sp, sp, -48; " STORE "ra, 8(sp); " STORE "s0, 16(sp); " STORE "s1, 24(sp); " STORE "t0, 32(sp);"
          STORE "a0, 40(sp); csrr t0, mepc; " STORE "t0, 0(sp); " LOAD "t0, current; " STORE "sp, 0(t0);"
          "la sp, stack_top + 0x1000; call give_up; mret");
}
void *task_record, **current = &task_record;

KEPT int main(void) {
  ready();
  if (handler) __asm__ volatile("csrw mtvec, %0" : : "r"(handler));
  if (handler == serves_calls) __asm__ volatile("ecall; ecall" ::: "memory");
  work(calls + 40);
  return sink;
}

__asm__(".pushsection .init, \"ax\"; .globl _start; _start: li t0, 0x2000; csrs mstatus, t0; la sp, stack_top; call main; 1: j 1b; .popsection");
