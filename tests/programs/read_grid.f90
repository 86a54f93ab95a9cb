! Reads a text grid from standard input as an old program would: the header by column, the rows list-directed.
! Prints the header's numbers, and then every row.
program read_grid
  implicit none
  double precision :: q0, lambda, labels(3), values(-4:4)
  integer :: constraint, splitting, non_sudakov, row

  read (*, '(7x, f12.8, 10x, i6)') q0, constraint
  read (*, '(8x, i4, 10x, i4)') splitting, non_sudakov
  read (*, '(10x, f12.8)') lambda
  read (*, *)
  print *, q0, constraint, splitting, non_sudakov, lambda
  do row = 1, 51**3
    read (*, *) labels, values
    print '(7es25.16e3)', labels, values(0:3)
  end do
end program
