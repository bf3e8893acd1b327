// Two tellers lock two accounts in opposite orders, and three auditors queue behind them. It ends itself with SIGQUIT.
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

pthread_mutex_t savings = PTHREAD_MUTEX_INITIALIZER, checking = PTHREAD_MUTEX_INITIALIZER;
pthread_barrier_t both_held;
_Atomic int ids[5], started;

static void transfer(pthread_mutex_t *from, pthread_mutex_t *to) {
  pthread_mutex_lock(from);
  pthread_barrier_wait(&both_held);
  ids[started++] = gettid();
  pthread_mutex_lock(to);
}

static void *deposit(void *unused) {
  transfer(&checking, &savings);
  return unused;
}

static void *withdraw(void *unused) {
  transfer(&savings, &checking);
  return unused;
}

static void *audit(void *unused) {
  ids[started++] = gettid();
  pthread_mutex_lock(&savings);
  return unused;
}

static int is_asleep(int id) {
  char text[300];
  sprintf(text, "/proc/self/task/%d/stat", id);
  FILE *file = fopen(text, "r");
  if (!file) return 0;
  int asleep = fgets(text, sizeof text, file) && strstr(text, ") S");
  fclose(file);
  return asleep;
}

int main(void) {
  pthread_t thread;
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 1 << 17);
  pthread_barrier_init(&both_held, 0, 3);
  pthread_create(&thread, &small, deposit, 0);
  pthread_create(&thread, &small, withdraw, 0);
  pthread_barrier_wait(&both_held);
  for (int i = 0; i < 3; i++) pthread_create(&thread, &small, audit, 0);
  for (int i = 0; i < 5; i++)
    while (!is_asleep(ids[i])) usleep(1000);
  signal(SIGQUIT, SIG_DFL);
  raise(SIGQUIT);
}
