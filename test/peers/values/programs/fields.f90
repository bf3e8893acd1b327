! Dies in a contained procedure, with one variable of each kind on the stack.
module solver
  use air
  implicit none
  integer, pointer, volatile :: hole => null()
contains
  subroutine relax(m, n, slice, plane, explicit, open, label, g, figure, anything, absent)
    use ocean, only: fathoms => depth
    integer :: m, n, slice(:), plane(0:, :), explicit(m, n), open(m, *)
    character(len=*) :: label
    type(grid), target :: g
    class(shape) :: figure
    class(*) :: anything
    integer, optional :: absent
    integer, volatile :: halo(-2:2), word, cube(2, 0:1, 3)
    integer :: time, ticks, i
    integer(1), volatile :: tiny
    integer(8), volatile :: big
    real, volatile :: single
    complex, volatile :: wave
    complex(8), volatile :: wide
    logical, volatile :: yes, no
    logical(1), volatile :: small
    character(len=8), volatile :: padded, names(2)
    character(kind=4, len=3), volatile :: unicode
    character(len=:), allocatable, volatile :: deferred, unset
    character(len=:), allocatable :: words(:)
    real(8), allocatable, volatile :: field(:, :), never(:), empty(:)
    integer, allocatable, volatile :: boxed
    integer, pointer, volatile :: backwards(:), loose(:), scalar
    real(8), pointer, volatile :: xs(:)
    integer, target, save :: ramp(6) = [1, 2, 3, 4, 5, 6]
    type(point), target, save :: points(3)
    class(shape), allocatable, volatile :: owned, many(:), nothing
    common /clock/ time, ticks
    time = 77; ticks = 78; word = 900; halo = [10, 20, 30, 40, 50]
    cube = reshape([(i, i = 1, 12)], [2, 2, 3])
    tiny = -5; big = 5000000000_8; single = 0.5; wave = (1.5, -2.5); wide = (3d0, 4d0)
    yes = .true.; no = .false.; small = .true.
    padded = 'it''s'; names = ['alpha', 'gamma']; unicode = 4_'a' // char(955, 4) // 4_'z'
    deferred = 'later'; words = ['one', 'two']
    allocate (field(-1:1, 2), empty(0), boxed)
    field = reshape([1d0, 2d0, 3d0, 4d0, 5d0, 6d0], [3, 2]); boxed = 64
    points = [point(1, 0.25d0), point(2, 0.5d0), point(3, 0.75d0)]
    backwards => ramp(6:1:-2); loose => null(); scalar => ramp(4); xs => points%x
    allocate (owned, source=square(4, 2.5d0))
    allocate (many(2), source=square(4, 1.5d0))
    many(2)%sides = 5
    g%next => g
    call inner()
    print *, m, n, slice, plane, explicit, open(1, 1), label, g%ids, figure%sides, present(absent)
    print *, same_type_as(anything, figure), ramp, points, fathoms, allocated(never), allocated(nothing), words
  contains
    subroutine inner()
      hole = word + n + steps
    end subroutine
  end subroutine
end module

program fields
  use solver
  implicit none
  type(grid) :: g
  type(square) :: tile
  integer :: table(6) = [101, 102, 103, 104, 105, 106], sheet(4, 3), i
  sheet = reshape([(i, i = 1, 12)], [4, 3])
  weights = [0.5d0, 1.5d0, 2.5d0]; g%ids = [7, 8]; g%title = 'plate'; tile = square(4, 3d0)
  call relax(3, 2, table(1:6:2), sheet(2:4:2, 3:1:-1), table, table, 'sweep', g, tile, 17)
  print *, twice(i)
end program
