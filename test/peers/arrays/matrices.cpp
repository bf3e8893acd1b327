// Arrays of each kind. With an argument, all of `field` is filled; without, most of it stays zero and out of the core.
#include <Eigen/Core>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstdlib>
#include <deque>
#include <memory>
#include <vector>

double field[4096][4096];

int main(int argc, char **) {
  for (int i = 0; i < 4096; i += argc > 1 ? 1 : 1024)
    for (int j = 0; j < 4096; j++) field[i][j] = i + j / 4.0;
  field[2048][7] = -1e9;
  field[3000][2500] = NAN;
  field[4000][1] = INFINITY;

  int cube[3][4][5];
  for (int n = 0; n < 60; n++) cube[n / 20][n / 5 % 4][n % 5] = n / 20 * 100 + n / 5 % 4 * 10 + n % 5;
  std::vector<float> wave(5000);
  for (int n = 0; n < 5000; n++) wave[n] = std::sin(n / 200.0f) * n;
  wave[1234] = NAN;
  int count = 12;
  short *squares = static_cast<short *>(std::malloc(count * sizeof(short)));
  for (int n = 0; n < count; n++) squares[n] = n * n;

  std::vector<std::array<double, 3>> points = {{1, 2, 3}, {4, 5, 6}};
  std::vector<std::complex<float>> roots = {{1, 2}, {3, -4}};
  auto owned = std::make_unique<long[]>(2);
  owned[1] = -7;
  std::uint64_t huge[3] = {UINT64_MAX - 1, UINT64_MAX, UINT64_MAX - 2};
  long double wide[3] = {1e400L, 0.1L, 2e400L};
  Eigen::MatrixXd dense(2, 3);
  dense << 1, 2, 3, 4, 5, 6;
  Eigen::Matrix<int, 2, 3, Eigen::RowMajor> byRows = dense.cast<int>();
  auto corner = dense.block(0, 1, 2, 2);

  std::vector<std::vector<int>> ragged = {{1}, {2, 3}};
  std::deque<int> queue = {1, 2};
  std::vector<int> empty;
  *static_cast<volatile int *>(nullptr) = 0;
}
