Model status
Iteration limit reached

# Primal solution values
Feasible
Objective -17.0
# Columns 3
u 3.0000000000000004
x 4.0
y 5.0
# Rows 3
a 0.9999999999999996
b 1.9999999999999996
link 9.0

# Dual solution values
Infeasible
# Columns 3
u -3.0
x -4.440892098500626e-16
y 0.0
# Rows 3
a -3.9999999999999996
b -2.0
link -0.0

# Basis
HiGHS_basis_file v2
None

# arrowlp
{"format":1,"dual_objective":-8.0,"gap":0.5294117647058824,"primal_residual":0.0,"dual_residual":0.75,"objective_error":0.5294117647058826,"resolution":4233.640687119285,"rounds":2,"method":"level","executor":"inline","workers":1,"structure":{"blocks":2,"linking_variables":1,"linking_rows":1},"seconds":{"read":0.01335706200001141,"start":0.05089649199999258,"solve":0.02004127099996822,"blocks":0.004628461999971023,"master":0.015412808999997196,"total":0.0842948249999722},"method_reason":"that method was asked for","message":"","digest":"sha256:379800153703cf5045b545c3f6b54b6e4c45cc368e93f48a282c5c9ef888b43e","read_options":{},"history":[{"round":1,"lower_bound":null,"upper_bound":-8.0,"gap":null,"resolution":4242.640687119285,"seconds":0.07385412299998961,"block_seconds":0.003933074999963537,"master_seconds":0.005407286000036038,"phase":"optimality"},{"round":2,"lower_bound":null,"upper_bound":-16.999999999999545,"gap":null,"resolution":4233.640687119285,"seconds":0.0783475349999776,"block_seconds":0.0006125730000121621,"master_seconds":0.003880838999975822,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.0044047409999734555],"slowest_blocks":[[0,0.002111399000000347],[1,0.0013872189999233342]],"bytes_per_round":128,"block_solvers":{"compiled":0,"highs":2}},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":{"points":[[0.0,0.0],[1092.7564263498448,6.757101480450848e-11]],"primal_weights":[[0.9972546489522638],[0.002745351047736189]],"dual_weights":[[0.9999999999999999,1.0],[0.0,0.0]]},"columns":{"ray":null,"basis":null,"linking":[0]},"rows":{"ray":null,"basis":null,"linking":[2]}}
