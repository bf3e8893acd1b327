// Eigen's dense types. The values that comments state are checked in the core.
#include <Eigen/Core>
using namespace Eigen;

int main() {
  VectorXd forces(3), none;
  forces << 7, 8, 9;
  MatrixXi wide(2, 3);
  wide << 1, 2, 3, 4, 5, 6;
  Matrix<float, 2, 3, RowMajor> byRows = wide.cast<float>();
  Array<short, 1, 2> pair(3, 4);
  struct { Matrix2i turn; } robot;
  robot.turn << 0, -1, 1, 0;
  // forces => size=3 {7, 8, 9}
  // forces(1) + forces[2] => 17
  // none => size=0 {}
  // wide => size=2×3 {{1, 2, 3}, {4, 5, 6}}
  // wide(1, 0) * 10 + wide[0][2] => 43
  // wide(2, 0) => Index 2 is outside its 2 elements.
  // wide.size() * 100 + wide.rows() * 10 + wide.cols() => 623
  // wide.data()[1] => 4
  // byRows => size=2×3 {{1, 2, 3}, {4, 5, 6}}
  // pair => size=2 {3, 4}
  // robot.turn(0, 1) => -1
  int numbers[12] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
  Map<const Matrix<int, 2, Dynamic>> mapped(numbers, 2, 2);
  Map<MatrixXi, 0, Stride<Dynamic, 2>> strided(numbers, 2, 2, Stride<Dynamic, 2>(5, 2));
  Map<VectorXi, 0, InnerStride<>> thirds(numbers, 3, InnerStride<>(3));
  Ref<MatrixXi> right = wide.rightCols(2), top = wide.topRows(1);
  auto corner = byRows.block(0, 1, 2, 2);
  auto row = wide.row(1);
  auto tail = forces.tail(2);
  auto turned = wide.transpose();
  // mapped => size=2×2 {{0, 2}, {1, 3}}
  // strided => size=2×2 {{0, 5}, {2, 7}}
  // thirds => size=3 {0, 3, 6}
  // right => size=2×2 {{2, 3}, {5, 6}}
  // top => size=1×3 {{1, 2, 3}}
  // corner => size=2×2 {{2, 3}, {5, 6}}
  // row => size=3 {4, 5, 6}
  // tail => size=2 {8, 9}
  // turned => size=3×2 {{1, 4}, {2, 5}, {3, 6}}
  return *(volatile int *)0;
}
