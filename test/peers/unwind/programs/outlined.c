/* Functions with much in common, which `clang -Oz` outlines in each of its ways. */
#define KEPT __attribute__((noinline))
struct Sums { int a, b, c, d, e; } sums;
volatile int sink;

#define MIX(s, x) s->a += x, s->b ^= x, s->c -= x, s->d |= x, s->e &= x
#define STIR(s, x) s->e -= x, s->d += x, s->c ^= x, s->b &= x, s->a |= x

KEPT int other(int x) { sink = x; return sink; }

/* These have no frame, so the return address moves to a spare register. */
#define LEAF(name, k) KEPT int name(volatile struct Sums *s, int x) { MIX(s, x); return k; }
LEAF(leaf1, 11) LEAF(leaf2, 22) LEAF(leaf3, 33)

/* These end alike, epilogue and all. */
#define ENDING(name, k) KEPT int name(volatile struct Sums *s, int x) { int y = other(k); STIR(s, y); return x + y; }
ENDING(ending1, 1) ENDING(ending2, 2) ENDING(ending3, 3)

#ifdef __aarch64__
/* With every spare register in use, the return address goes on the stack. */
#define HELD(op) op(3) op(4) op(5) op(6) op(7) op(10) op(11) op(12) op(13) op(14) op(15) op(18) op(2) op(9)
#define DECLARE(n) register long r##n __asm__("x" #n); __asm__ volatile("" : "=r"(r##n));
#define USE(n) __asm__ volatile("" ::"r"(r##n));
#define CROWDED(name, k) KEPT int name(volatile struct Sums *s, int x) { HELD(DECLARE) STIR(s, x), STIR(s, x); HELD(USE) return k; }
#else
#define CROWDED(name, k) KEPT int name(volatile struct Sums *s, int x) { STIR(s, x), STIR(s, x); return k; }
#endif
CROWDED(crowded1, 4) CROWDED(crowded2, 5) CROWDED(crowded3, 6)

KEPT int middle(int x) {
  sink = leaf1(&sums, x) + leaf2(&sums, x) + leaf3(&sums, x);
  sink = ending1(&sums, x) + ending2(&sums, x) + ending3(&sums, x);
  return crowded1(&sums, x) + crowded2(&sums, x) + crowded3(&sums, x);
}

int main(int count, char **words) { return middle(count) + 1; }
