// Iterators, accessors and the smaller types of the C++ library. The values that comments state are checked in the core.
#include <any>
#include <bitset>
#include <chrono>
#include <coroutine>
#include <deque>
#include <expected>
#include <filesystem>
#include <forward_list>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <queue>
#include <set>
#include <stack>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <valarray>
#include <vector>

struct Point { int x, y; };
struct Wide { long a, b, c, d, e; };
struct Reversed : std::vector<int> {
  using std::vector<int>::vector;
  int front() { return back(); }
};

struct Job {
  struct promise_type {
    int last = 0;
    Job get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(int value) { last = value; return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<promise_type> handle;
};
Job count(int from) { co_yield from; }
int twice(int n) { return 2 * n; }

int main() {
  std::map<int, std::string> names{{1, "one"}, {2, "two"}, {3, "three"}, {4, "four"}};
  auto found = names.find(2), absent = names.find(9);
  auto lastName = names.crbegin(), beforeNames = names.crend();
  // found => {first = 2, second = "two"}
  // found->second => "two"
  // absent => end
  // absent->second => It holds no value: end.
  // found == names.end() => false
  // absent == names.end() => true
  // found != absent => true
  // found == names.begin() + 1 => true
  // (found + 2)->first => 4
  // found + 3 => end
  // (absent - 1)->first => 4
  // found < absent => "<" needs iterators with random access.
  // found * 2 => An iterator has no such "*".
  // (long)found => An iterator is not a number. Its element is *it.
  // lastName->second => "four"
  // (lastName + 3)->first => 1
  // lastName == names.rbegin() => true
  // beforeNames => end
  // beforeNames == names.rend() => true
  // names.at(3) => "three"
  // names.at(7) => No entry has the key 7.
  std::set<short> one{5}, none;
  auto only = one.begin(), nothing = none.begin();
  // only => 5
  // only + 1 => end
  // nothing => end
  std::unordered_map<int, double> ages{{3, 33.5}};
  auto age = ages.begin(), noAge = ages.end();
  auto inBucket = ages.begin(ages.bucket(3));
  std::unordered_set<char> letters{'q'};
  auto letter = letters.cbegin();
  // age->second => 33.5
  // inBucket->second => 33.5
  // noAge => end
  // age == ages.begin() => true
  // *letter => 113 'q'
  std::list<long> hops{8, 9}, twos{2, 7};
  auto hop = hops.begin(), noHop = hops.end(), two = twos.begin();
  auto lastHop = hops.rbegin();
  std::forward_list<int> chain{4, 5};
  auto link = chain.begin();
  // *hop => 8
  // noHop => end
  // two => 2 (or the end)
  // *lastHop => 9
  // hops.front() + hops.back() => 17
  // link[1] => 5
  // link - 1 => This iterator only moves forwards.
  std::deque<int> jobs;
  for (int i = 0; i < 3000; i++) jobs.push_back(i);
  jobs.pop_front();
  auto job = jobs.begin() + 1500, noJob = jobs.end();
  // *job => 1501
  // job[1200] => 2701
  // *(job - 1400) => 101
  // job - jobs.begin() => 1500
  // noJob - job => 1499
  // noJob == jobs.end() => true
  // job < noJob => true
  // jobs.back() => 2999
  std::vector<int> primes{2, 3, 5}, spare;
  spare.reserve(4);
  int *room = spare.data();
  auto prime = primes.begin() + 1;
  auto lastPrime = primes.rbegin();
  auto taken = std::make_move_iterator(prime);
  std::vector<bool> flags(100);
  flags[70] = true;
  auto flag = flags.begin() + 70;
  // *prime + prime[1] => 8
  // prime - primes.begin() => 1
  // lastPrime[2] => 2
  // primes.rend() - lastPrime => 3
  // *taken => 3
  // *primes.end() => It holds no value: end.
  // primes.data()[2] => 5
  // primes.at(3) => Index 3 is outside its 3 elements.
  // spare.front() => It is empty.
  // spare.data() == room => true
  // *flag => true
  // flag[-1] => false
  // flag - flags.begin() => 70
  Reversed reversed{1, 2};
  // reversed.back() => 2
  // reversed.front() => A core file cannot run code, so functions cannot be called.
  std::vector<int> grown{1};
  auto stale = grown.begin();
  grown.resize(100);
  // -D_GLIBCXX_DEBUG: stale => invalidated
  std::stack<int> pile;
  std::priority_queue<int> best;
  for (int n : {4, 9, 6}) pile.push(n), best.push(n);
  std::string word = "parcel", blank;
  std::optional<int> maybe = 0;
  auto owned = std::make_unique<Point>(Point{1, 2});
  // pile.top() => 6
  // best.top() => 9
  // word.c_str() => 0x… "parcel"
  // blank.c_str() => 0x… ""
  // word.back() => 108 'l'
  // maybe.has_value() => true
  // maybe.value() => 0
  // owned.get()->y => 2

  std::any small = Point{3, 4}, large = Wide{1, 2, 3, 4, 5}, text = word, vacant;
  // small => {x = 3, y = 4} (Point)
  // large.e => 5
  // *text => "parcel"
  // vacant => empty
  std::function<int(int)> plain = twice, unset;
  std::function<int(int)> adds = [step = 7](int n) { return n + step; };
  std::function<int(int)> shares = [counter = std::make_shared<int>(11)](int) { return *counter; };
  // *plain == &twice => true
  // unset => empty
  // clang: adds.step => 7
  // gcc: adds.__step => 7
  // clang: *shares.counter => 11
  // gcc: *shares.__counter => 11
  std::bitset<12> bits(0b101001);
  std::bitset<70> many;
  many[69] = true;
  std::valarray<double> samples{1.5, 2.5};
  // bits => 0b000000101001
  // bits[3] => true
  // many[69] + many[5] => 1
  // samples => size=2 {1.5, 2.5}
  using namespace std::chrono;
  milliseconds delay(250);
  duration<double, std::ratio<1, 30>> frames(1.5);
  system_clock::time_point moment(seconds(1700000000) + delay);
  time_point<steady_clock, seconds> uptime(seconds(90));
  year_month_day leap = 2024y / 2 / 29;
  // delay => 250 ms
  // delay.count() => 250
  // frames => 1.5 × 1/30 s
  // moment => 2023-11-14 22:13:20.25 UTC
  // uptime => 90 s since the epoch
  // leap => 2024-02-29
  std::filesystem::path file = "/etc/hosts";
  std::mutex idle;
  std::recursive_mutex busy;
  busy.lock(), busy.lock();
  // file => "/etc/hosts"
  // idle => unlocked
  std::expected<int, Point> good = 5, bad = std::unexpected(Point{6, 7});
  std::expected<void, int> fine;
  // good => 5
  // bad => unexpected({x = 6, y = 7})
  // bad.error().y => 7
  // bad.has_value() => false
  // fine.has_value() => true
  auto waiting = count(41).handle, finished = count(1).handle;
  finished.resume();
  // waiting => 0x… <count>
  // finished => 0x… <count> (done)
  // waiting.promise().last => 41
  // waiting[#"frame"].from => 41
  return *(volatile int *)0;
}
