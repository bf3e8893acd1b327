// Crashes that happen in a library's code, on behalf of the function that the argument names.
#include <csignal>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

int out_of_range(std::vector<int> &numbers) { return numbers.at(5); }
int null_map(std::map<int, int> *map) { return (*map)[3]; }

void give_up(int) { std::abort(); }
int interrupted(volatile int *nowhere) {
  std::signal(SIGSEGV, give_up);
  return *nowhere;
}

// More frames than VS Code's first page holds, under a name that marks them as the library's.
int __descend(int levels, volatile int *nowhere) { return levels ? __descend(levels - 1, nowhere) : *nowhere; }
int far_above() { return __descend(25, nullptr); }

int main(int, char **argv) {
  std::string which = argv[1];
  std::vector<int> numbers(2);
  if (which == "out_of_range") return out_of_range(numbers);
  if (which == "null_map") return null_map(nullptr);
  return which == "interrupted" ? interrupted(nullptr) : far_above();
}
