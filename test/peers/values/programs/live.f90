! Changed and called from the debugger.
module work
contains
  real(8) function scaled(x, factor, by_value)
    real(8) :: x(*), factor
    integer, value :: by_value
    scaled = x(2) * factor + by_value
  end function

  subroutine mark(i, first)
    integer :: i; real(8) :: first(i)
  end subroutine
end module

program live
  use work
  real(8), allocatable :: a(:)
  character(len=6) :: name = 'before'
  logical :: flag = .false.
  complex :: z = 0
  a = [1, 2, 3, 4, 5]
  do i = 1, 5
    call mark(i, a)
  end do
  print '(5f5.1, 3a, l2, 2f5.1)', a, ' [', name, ']', flag, z
end program
