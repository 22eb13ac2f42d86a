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
Valid
# Columns 3
u 1
x 1
y 1
# Rows 3
a 2
b 2
link 2

# arrowlp
{"format":1,"dual_objective":-17.0,"gap":0.0,"primal_residual":0.0,"dual_residual":0.0,"objective_error":0.0,"resolution":8.156967904586223e-6,"rounds":5,"method":"newton","executor":"inline","workers":1,"structure":{"blocks":1,"linking_variables":0,"linking_rows":0},"seconds":{"read":0.013713343999995686,"start":0.060536619000004066,"solve":0.019345133000001624,"blocks":0.002434437000147227,"master":0.016910695999854397,"total":0.09359509600000138},"method_reason":"that method was asked for","message":"","digest":"sha256:379800153703cf5045b545c3f6b54b6e4c45cc368e93f48a282c5c9ef888b43e","read_options":{},"history":[{"round":1,"lower_bound":-26.460196075610252,"upper_bound":-7.106580480496428,"gap":2.723337285524118,"resolution":19.353615592589588,"seconds":0.08128337300001931,"block_seconds":0.0018842500001028384,"master_seconds":0.004805086999908781,"phase":"optimality"},{"round":2,"lower_bound":-17.850183442139645,"upper_bound":-15.679584253071964,"gap":0.13843474125549057,"resolution":2.170599188233217,"seconds":0.08216902399999526,"block_seconds":0.00018613499997854888,"master_seconds":0.0006995159999974021,"phase":"optimality"},{"round":3,"lower_bound":-17.03554543512952,"upper_bound":-16.954178860255283,"gap":0.004799204700204094,"resolution":0.08136657466197497,"seconds":0.08273671099999547,"block_seconds":0.00013435999994726444,"master_seconds":0.000433327000052941,"phase":"optimality"},{"round":4,"lower_bound":-17.0003564945363,"upper_bound":-16.999540825550415,"gap":0.00004798182458319813,"resolution":0.0008156689728007018,"seconds":0.0832568760000072,"block_seconds":0.00011796500001537424,"master_seconds":0.00040219999999635547,"phase":"optimality"},{"round":5,"lower_bound":-17.000003565103956,"upper_bound":-16.999995408135767,"gap":4.79821787775049e-7,"resolution":8.156967904586223e-6,"seconds":0.08364339300004531,"block_seconds":0.00010708000007753071,"master_seconds":0.0002794369999605806,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.001831186999709189],"slowest_blocks":[],"bytes_per_round":0,"block_solvers":{}},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":null,"columns":{"ray":null,"linking":[0]},"rows":{"ray":null,"linking":[2]}}
