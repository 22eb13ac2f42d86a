Model status
Optimal

# Primal solution values
Feasible
Objective -16.99999540813592
# Columns 3
u 3.0000018719390904
x 4.000001491568038
y 4.999997528840519
# Rows 3
a 0.9999996196289476
b 1.999995656901429
link 8.999999020408557

# Dual solution values
Feasible
# Columns 3
u 6.508385133052741e-7
x 2.0216262974770416e-7
y 1.6078754860870959e-7
# Rows 3
a -2.499999695268284
b -0.4999996538932024
link -1.500000506894346

# Basis
HiGHS_basis_file v2
None

# arrowlp
{"format":1,"dual_objective":-17.000003565103803,"gap":4.798217698024883e-7,"primal_residual":0.0,"dual_residual":0.0,"objective_error":0.0,"resolution":8.156967904586223e-6,"rounds":5,"method":"newton","executor":"inline","workers":1,"structure":{"blocks":1,"linking_variables":0,"linking_rows":0},"seconds":{"read":0.014644693000036568,"start":0.08644401499992682,"solve":0.024819837999984884,"blocks":0.004091261999917606,"master":0.020728576000067278,"total":0.12590854599994827},"method_reason":"that method was asked for","message":"","digest":"sha256:379800153703cf5045b545c3f6b54b6e4c45cc368e93f48a282c5c9ef888b43e","read_options":{},"history":[{"round":1,"lower_bound":-26.460196075610252,"upper_bound":-7.106580480496428,"gap":2.723337285524118,"resolution":19.353615592589588,"seconds":0.11374410199999829,"block_seconds":0.0030766169998628357,"master_seconds":0.00912425000018402,"phase":"optimality"},{"round":2,"lower_bound":-17.850183442139645,"upper_bound":-15.679584253071964,"gap":0.13843474125549057,"resolution":2.170599188233217,"seconds":0.11522887699999274,"block_seconds":0.00033611199995675634,"master_seconds":0.0011486630000376863,"phase":"optimality"},{"round":3,"lower_bound":-17.03554543512952,"upper_bound":-16.954178860255283,"gap":0.004799204700204094,"resolution":0.08136657466197497,"seconds":0.11622366099999226,"block_seconds":0.00022820000020828957,"master_seconds":0.0007665839997912371,"phase":"optimality"},{"round":4,"lower_bound":-17.0003564945363,"upper_bound":-16.999540825550415,"gap":0.00004798182458319813,"resolution":0.0008156689728007018,"seconds":0.11717252599999028,"block_seconds":0.0002222520000145778,"master_seconds":0.0007266129999834448,"phase":"optimality"},{"round":5,"lower_bound":-17.000003565103956,"upper_bound":-16.999995408135767,"gap":4.79821787775049e-7,"resolution":8.156967904586223e-6,"seconds":0.11801895799999329,"block_seconds":0.0002161129999080913,"master_seconds":0.0006303190000949144,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.0029020079998076653],"slowest_blocks":[],"bytes_per_round":0,"block_solvers":{}},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":null,"columns":{"ray":null,"basis":null,"linking":[0]},"rows":{"ray":null,"basis":null,"linking":[2]}}
