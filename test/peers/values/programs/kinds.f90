! What only gfortran builds. A line with "=>" gives an expression and its text.
module first
  integer :: shared = 1, renamed = 2
  integer, private :: hidden = 3
  character(len=*), parameter :: greeting = 'hello'
contains
  subroutine keep()
    hidden = hidden + 1
  end subroutine
end module

module second
  integer :: renamed = 20, hidden = 30
  integer, pointer, volatile :: nowhere => null()
contains
  subroutine fault(ranked, texts, length, anything, matrix, rows)
    use first, other => renamed
    real :: ranked(..)
    character(len=*) :: texts(:)
    integer, value :: length
    class(*) :: anything
    integer :: rows, matrix(rows, *)
    character(len=length), volatile :: automatic
    real(16), volatile :: quad
    complex(16), volatile :: pair
    real(selected_real_kind(18)), volatile :: extended
    integer(16), volatile :: vast
    quad = 1.25_16                 ! // quad => 1.25
    pair = (1.5_16, 2.75_16)       ! // pair * 2 => (3, 5.5)
    extended = 0.75                ! // extended => 0.75
    vast = 2_16**100               ! // vast => 1267650600228229401496703205376
    automatic = 'abcdef'           ! // -O0: automatic => "abcd"
    ! // ranked => {{1, 3}, {4, 6}}
    ! // rank(ranked) => 2
    ! // -O0: texts => {"ab", "ef"}
    ! // -O0: anything => "any"
    ! // -O0: matrix(2, 2) => 4 <extent from rows>
    ! // [shared, other, renamed] => {1, 2, 20}
    ! // hidden => 3 <ambiguous name: the one in first>
    ! // second::hidden => 30
    ! // greeting => "hello"
    ! // gamma => No Fortran variable is named "gamma" here. For the one in libm.so.6, write ::gamma.
    nowhere = length + shared + other + matrix(1, 2)
    print *, texts, rank(ranked), sizeof(anything)
  end subroutine
end module

program kinds
  use second
  real :: table(3, 2) = reshape([1, 2, 3, 4, 5, 6], [3, 2])
  character(len=2) :: texts(3) = ['ab', 'cd', 'ef']
  call fault(table(::2, :), texts(::2), 4, 'any', [1, 2, 3, 4], 2)
end program
