! Fortran's arrays, which must not be shown wrongly. A line with "=>" gives an expression and its text.
subroutine fault(n, column)
  integer :: n, grid(2, 3), shifted(-1:0)
  real :: column(n)
  real, allocatable :: heap(:)
  character(len=3) :: word
  integer, pointer :: nowhere
  grid = reshape([1, 2, 3, 4, 5, 6], [2, 3]) ! // grid => {{1, 2}, {3, 4}, {5, 6}}
  shifted = [7, 8]                           ! // shifted => {7, 8}
  allocate (heap(2))                         ! // size(heap) => 2
  word = 'abc'                               ! // word => "abc"
  nullify (nowhere)
  nowhere = n                                ! // column,2 => {0.5, 1.5} <extent from n>
end subroutine

program arrays
  call fault(2, [0.5, 1.5])
end program
