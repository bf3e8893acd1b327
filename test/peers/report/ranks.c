// Changes its environment as MPI libraries do, and then crashes.
#include <stdlib.h>

int main(void) {
  unsetenv("PMI_FD");
  unsetenv("PMI_SIZE");
  setenv("OMPI_APP_CTX_NUM_PROCS", "8", 1);
  return *(volatile int *)0;
}
