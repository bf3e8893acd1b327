int *volatile hole;

namespace farm {
static inline __attribute__((always_inline)) void poke(int n) { *hole = n; }

template <class T> struct Pen {
  __attribute__((noinline)) int shut(T n) { poke(n); return n; }
};

namespace {
struct Latch {
  __attribute__((noinline)) int lift(int n) { poke(n + 1); return n; }
};
}

struct Gate {
  __attribute__((noinline)) int open(int n) { return (n > 1 ? Latch().lift(n) : Pen<long>().shut(n)) + 1; }
};
}

int main(int count, char **) { return farm::Gate().open(count) + 1; }
