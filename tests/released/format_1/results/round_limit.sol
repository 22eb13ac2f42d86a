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
{"format":1,"dual_objective":-8.0,"gap":0.5294117647058824,"primal_residual":0.0,"dual_residual":0.75,"resolution":4233.640687119285,"rounds":2,"method":"level","executor":"inline","workers":1,"structure":{"blocks":2,"linking_variables":1,"linking_rows":1},"seconds":{"read":0.003901021999979548,"start":0.001009430000010525,"solve":0.016265704999995023,"blocks":0.00472724800002311,"master":0.011538456999971913,"total":0.02282576599998265},"message":"","digest":"sha256:379800153703cf5045b545c3f6b54b6e4c45cc368e93f48a282c5c9ef888b43e","read_options":{},"history":[{"round":1,"lower_bound":null,"upper_bound":-8.0,"gap":null,"resolution":4242.640687119285,"seconds":0.01028082400000585,"block_seconds":0.003829427000027863,"master_seconds":0.005422460999966461,"phase":"optimality"},{"round":2,"lower_bound":null,"upper_bound":-16.999999999999545,"gap":null,"resolution":4233.640687119285,"seconds":0.01628535300002909,"block_seconds":0.0008978209999952469,"master_seconds":0.005106708000027993,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.004730013999960647],"slowest_blocks":[[0,0.0019431270000040968],[1,0.0016396879999831526]],"bytes_per_round":112},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":{"points":[[0.0,0.0],[1092.7564263498448,6.757101480450848e-11]],"primal_weights":[[0.9972546489522638],[0.002745351047736189]],"dual_weights":[[0.9999999999999999,1.0],[0.0,0.0]]},"columns":{"ray":null,"linking":[0]},"rows":{"ray":null,"linking":[2]}}
