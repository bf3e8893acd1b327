// The values that comments state, here and in the header, are checked in the core.
#include <limits.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>
#define LIMIT 64
#include "macros.h"
#define TWICE(x) ((x) * 2)
#define MOVED 1
#define GONE 1
#undef GONE
#define NOTHING
#define NAME(x) #x
#define GREETING "limit " NAME(LIMIT)
#define OWNER(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))
struct pair { int first, second; };

int main(void) {
  struct pair both = {7, 8};
  int *part = &both.second;
  struct sigaction action = {.sa_handler = SIG_IGN};
  struct stat status = {.st_mode = S_IFDIR, .st_mtim = {99}};
  // in main:
  // TWICE(LIMIT + 1) => 130
  // LIMIT,x => 0x40
  // WIDTH + LATER => 11
  // MOVED => 1
  // GONE => Nothing is named "GONE" here.
  // BELOW => Nothing is named "BELOW" here.
  // NOTHING => The macro NOTHING is defined as nothing.
  // TWICE(1, 2) => The macro TWICE takes 1 argument, not 2.
  // GREETING => "limit LIMIT"
  // OWNER(part, struct pair, second)->first => 7
  // FROM_COMMAND + __CHAR_BIT__ => 50
  // INT_MAX == INT32_MAX && SIGSEGV == 11 => 1
  // S_ISDIR(status.st_mode) + status.st_mtime => 100
  // action.sa_handler == SIG_IGN => 1
  // action.__sigaction_handler.sa_handler => 0x1
  int result = inside(NULL);
#undef MOVED
#define MOVED 2
#define BELOW 3
  return result + *part + action.sa_flags + status.st_mode;
}
