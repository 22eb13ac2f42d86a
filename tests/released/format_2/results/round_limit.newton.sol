Model status
Iteration limit reached

# Primal solution values
Feasible
Objective -15.679584253513754
# Columns 3
u 3.3866098677783234
x 4.203059975400823
y 4.513586977622716
# Rows 3
a 0.8164501076224995
b 1.1269771098443928
link 8.716646953023538

# Dual solution values
Feasible
# Columns 3
u 0.150927011369983
x 0.08422526375702422
y 0.012100270511961941
# Rows 3
a -2.4605989909375396
b -0.3884739976924772
link -1.6236262728194846

# Basis
HiGHS_basis_file v2
None

# arrowlp
{"format":1,"dual_objective":-17.850183441697855,"gap":0.1384347411952377,"primal_residual":0.0,"dual_residual":0.0,"objective_error":0.0,"resolution":2.170599188233217,"rounds":2,"method":"newton","executor":"inline","workers":1,"structure":{"blocks":1,"linking_variables":0,"linking_rows":0},"seconds":{"read":0.013217644000008022,"start":0.06233015499998373,"solve":0.013742686999989928,"blocks":0.001962136000031478,"master":0.01178055099995845,"total":0.08929048599998168},"method_reason":"that method was asked for","message":"","digest":"sha256:379800153703cf5045b545c3f6b54b6e4c45cc368e93f48a282c5c9ef888b43e","read_options":{},"history":[{"round":1,"lower_bound":-26.460196075610252,"upper_bound":-7.106580480496428,"gap":2.723337285524118,"resolution":19.353615592589588,"seconds":0.08301257300001907,"block_seconds":0.0017585729999609612,"master_seconds":0.005424901000083082,"phase":"optimality"},{"round":2,"lower_bound":-17.850183442139645,"upper_bound":-15.679584253071964,"gap":0.13843474125549057,"resolution":2.170599188233217,"seconds":0.0838245239999651,"block_seconds":0.00019337800011953732,"master_seconds":0.0006185729998264833,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.0015504450000207726],"slowest_blocks":[],"bytes_per_round":0,"block_solvers":{}},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":null,"columns":{"ray":null,"basis":null,"linking":[0]},"rows":{"ray":null,"basis":null,"linking":[2]}}
