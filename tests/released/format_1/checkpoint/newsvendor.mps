NAME newsvendor
ROWS
 N cost
 G low
 G middle
 G high
COLUMNS
 order cost 1 low 1
 order middle 1 high 1
 rush_low cost 0.75 low 1
 rush_middle cost 0.75 middle 1
 rush_high cost 0.75 high 1
RHS
 rhs low 10 middle 15
 rhs high 20
ENDATA
