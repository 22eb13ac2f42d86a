Model status
Unbounded

# Primal solution values
Feasible
Objective nan
# Columns 3
u 0.0
x 0.0
y 0.0
# Rows 3
a 0.0
b 0.0
link 0.0

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None

# arrowlp
{"format":1,"dual_objective":null,"gap":null,"primal_residual":0.0,"dual_residual":null,"resolution":null,"rounds":8,"method":"level","executor":"inline","workers":1,"structure":{"blocks":2,"linking_variables":1,"linking_rows":1},"seconds":{"read":0.004169635000010885,"start":0.0010474810000005164,"solve":0.06274277100001768,"blocks":0.015523244999997132,"master":0.04721952600002055,"total":0.06964117300000794},"message":"","digest":"sha256:7da062d9b9dd78cdb17a0ec6e6633108c679121fb8d31137dcf364417cb17bc8","read_options":{},"history":[{"round":1,"lower_bound":null,"upper_bound":-8.0,"gap":null,"resolution":4242.640687119285,"seconds":0.011035966000008557,"block_seconds":0.004265553999999838,"master_seconds":0.005701602000016237,"phase":"optimality"},{"round":2,"lower_bound":null,"upper_bound":-3286.2692790495344,"gap":null,"resolution":39148.13759214331,"seconds":0.018965868999998747,"block_seconds":0.0009334070000193151,"master_seconds":0.006996495999970875,"phase":"optimality"},{"round":3,"lower_bound":null,"upper_bound":-40463.10993754865,"gap":null,"resolution":383808.95877437986,"seconds":0.026152741999993623,"block_seconds":0.0009291089999976521,"master_seconds":0.0062577639999972234,"phase":"optimality"},{"round":4,"lower_bound":null,"upper_bound":-414697.22329229815,"gap":null,"resolution":3827951.4638269865,"seconds":0.03317306200000303,"block_seconds":0.0008851270000036493,"master_seconds":0.006135193000005756,"phase":"optimality"},{"round":5,"lower_bound":null,"upper_bound":-4163382.1895310776,"gap":null,"resolution":38263032.68166178,"seconds":0.03981581600001505,"block_seconds":0.000815956999986156,"master_seconds":0.005826797000025863,"phase":"optimality"},{"round":6,"lower_bound":null,"upper_bound":null,"gap":null,"resolution":-0.0,"seconds":0.048050920000008546,"block_seconds":0.0031976450000001932,"master_seconds":0.005037458999993305,"phase":"feasibility"},{"round":7,"lower_bound":null,"upper_bound":null,"gap":null,"resolution":177.0,"seconds":0.05733890499999461,"block_seconds":0.003523334999982808,"master_seconds":0.0057646500000032574,"phase":"ray"},{"round":8,"lower_bound":null,"upper_bound":null,"gap":null,"resolution":0.443329393937419,"seconds":0.06266862100000026,"block_seconds":0.0009731110000075205,"master_seconds":0.004356604999998126,"phase":"ray"}],"faults":[],"workload":{"worker_seconds":[],"slowest_blocks":[],"bytes_per_round":0},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":null,"columns":{"reduced_costs":null,"ray":[0.852223535354194,0.852223535354194,0.852223535354194],"linking":[0]},"rows":{"duals":null,"ray":null,"linking":[2]}}
