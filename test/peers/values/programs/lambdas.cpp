// Lambdas in lambdas. The globals are what a look-up must not find.
int *volatile hole;
int price = -1, depth = -2, uncaptured = -3, rate = -4;
#define KEPT __attribute__((noinline))

struct Pump {
  int depth = 12;
  KEPT int run(int price) {
    static int rate = 5;
    volatile int uncaptured = 4;
    rate += price;
    auto copying = [*this, price](int step) mutable {
      depth += step;
      int middle = price + step;
      auto inner = [&]() KEPT {
        *hole = 1;
        // if kept: this->depth => 14
        // if kept: depth => 14
        // if kept: *this => {depth = 14}
        // if kept: price => 3
        // if kept: middle => 5
        // -O0: rate => 8
        // -O0: uncaptured => 4 <from the nearest call of operator()>
        return depth + price + middle + rate;
      };
      return inner() + 1;
      // in 1:
      // -O0: this->depth => 14
      // -O0: depth + price => 17
    };
    return copying(price - 1) + uncaptured;
    // in run:
    // -O0: this->depth => 12
  }
};

int main(int count, char **) { return Pump().run(count + 2) + 1; }
