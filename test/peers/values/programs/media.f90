! Modules for fields.f90, in a unit of their own.
module ocean
  integer :: steps = 11, depth = 4000, salt = 35
end module

module units
  integer, parameter :: answer = 42
  real(8), parameter :: gravity = 9.5d0
  integer :: metres = 1000
end module

module air
  use units
  integer :: steps = 22
  real(8), allocatable :: weights(:)
  type :: grid
    integer, allocatable :: ids(:)
    character(len=:), allocatable :: title
    real, pointer :: view(:, :) => null()
    type(grid), pointer :: next => null()
  end type
  type :: point
    integer :: id
    real(8) :: x
  end type
  type :: shape
    integer :: sides = 0
  end type
  type, extends(shape) :: square
    real(8) :: edge = 0
  end type
contains
  integer function twice(n)
    integer, intent(in) :: n
    twice = 2 * n
  end function
end module
