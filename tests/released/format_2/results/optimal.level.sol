Model status
Optimal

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
Feasible
# Columns 3
u 0.0
x -4.440892098500626e-16
y 0.0
# Rows 3
a -2.4999999999999996
b -0.5000000000000002
link -1.5

# Basis
HiGHS_basis_file v2
None

# arrowlp
{"format":1,"dual_objective":-17.0,"gap":0.0,"primal_residual":0.0,"dual_residual":8.881784197001253e-17,"objective_error":1.0449157878825003e-16,"resolution":0.0,"rounds":4,"method":"level","executor":"inline","workers":1,"structure":{"blocks":2,"linking_variables":1,"linking_rows":1},"seconds":{"read":0.015557864000015798,"start":0.05763533300000745,"solve":0.033004384999969716,"blocks":0.006965248000028623,"master":0.026039136999941093,"total":0.10619758199999296},"method_reason":"that method was asked for","message":"","digest":"sha256:379800153703cf5045b545c3f6b54b6e4c45cc368e93f48a282c5c9ef888b43e","read_options":{},"history":[{"round":1,"lower_bound":null,"upper_bound":-8.0,"gap":null,"resolution":4242.640687119285,"seconds":0.08372348200003898,"block_seconds":0.005024994999985211,"master_seconds":0.005204031000062059,"phase":"optimality"},{"round":2,"lower_bound":null,"upper_bound":-16.999999999999545,"gap":null,"resolution":4233.640687119285,"seconds":0.09258237500000632,"block_seconds":0.0007438490000026832,"master_seconds":0.008115043999964655,"phase":"optimality"},{"round":3,"lower_bound":null,"upper_bound":-17.0,"gap":null,"resolution":1303.2007604222745,"seconds":0.09653136500003257,"block_seconds":0.0005753890000050887,"master_seconds":0.0033736010000211536,"phase":"optimality"},{"round":4,"lower_bound":-16.999999999999545,"upper_bound":-17.0,"gap":2.6749844169792007e-14,"resolution":0.0,"seconds":0.09998635800002376,"block_seconds":0.0005361199999924793,"master_seconds":0.0029188729999987117,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.006523851000054037],"slowest_blocks":[[0,0.0038139289999890025],[1,0.0016714230000047792]],"bytes_per_round":128,"block_solvers":{"compiled":0,"highs":2}},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":{"points":[[0.0,0.0],[1092.7564263498448,6.757101480450848e-11],[992.7378016444635,1.0382694741707847],[1317.0337241158425,1.5047718195544688]],"primal_weights":[[0.9972546489522638],[0.002745351047736189],[0.0],[0.0]],"dual_weights":[[0.0,0.0],[0.0,0.0],[0.010228929397008646,0.010228929397009263],[0.9897710706029912,0.9897710706029909]]},"columns":{"ray":null,"basis":null,"linking":[0]},"rows":{"ray":null,"basis":null,"linking":[2]}}
