Model status
Optimal

# Primal solution values
Feasible
Objective -17.0
# Columns 3
u 3.0
x 4.0
y 5.0
# Rows 3
a 1.0
b 2.0
link 9.0

# Dual solution values
Feasible
# Columns 3
u 0.0
x 0.0
y 0.0
# Rows 3
a -2.5
b -0.5
link -1.5

# Basis
HiGHS_basis_file v2
None

# arrowlp
{"format":1,"dual_objective":-17.0,"gap":0.0,"primal_residual":0.0,"dual_residual":0.0,"objective_error":0.0,"resolution":null,"rounds":1,"method":"highs","executor":"inline","workers":1,"structure":{"blocks":1,"linking_variables":0,"linking_rows":0},"seconds":{"read":0.013216822999993383,"start":0.031392051000011634,"solve":0.012158824999971785,"blocks":0.005693000999997366,"master":0.006465823999974418,"total":0.0567676989999768},"method_reason":"that method was asked for","message":"solved whole by HiGHS: that method was asked for","digest":"sha256:379800153703cf5045b545c3f6b54b6e4c45cc368e93f48a282c5c9ef888b43e","read_options":{},"history":[{"round":1,"lower_bound":-17.0,"upper_bound":-17.0,"gap":0.0,"resolution":0.0,"seconds":0.051672300000007,"block_seconds":0.005693000999997366,"master_seconds":0.0011934910000377386,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.005694373000039832],"slowest_blocks":[],"bytes_per_round":0,"block_solvers":{}},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":null,"columns":{"ray":null,"basis":null,"linking":[]},"rows":{"ray":null,"basis":null,"linking":[]}}
