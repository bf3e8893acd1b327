/* The program has no variables with static storage, so there are none to set up. */
extern char stack_top[];
int main(void);

void reset(void) {
  main();
}

static void unexpected(void) {
  for (;;) {}
}

__attribute__((section(".vectors"), used)) static void *const vectors[16] = {stack_top, reset, [2 ... 15] = unexpected};
