Model status
Optimal

# Primal solution values
Feasible
Objective 14.305128297646224
# Columns 13
now 6.666666920602881
later@s1 0.0
trade@s1 0.0
later@s2 0.0
trade@s2 -1.3076923076923077
later@s3 0.0
trade@s3 0.0
later@s4 0.0
trade@s4 -1.3076923076923077
later@s5 9.999999792234005
trade@s5 5.384615272741388
later@s6 9.999999792234005
trade@s6 4.07692296504908
# Rows 19
room 6.666666920602881
need@s1 6.000000228542593
mix@s1 0.0
cap@s1 0.0
need@s2 6.000000228542593
mix@s2 1.7000000000000002
cap@s2 -0.3923076923076923
need@s3 6.000000228542593
mix@s3 0.0
cap@s3 0.0
need@s4 6.000000228542593
mix@s4 1.7000000000000002
cap@s4 -0.3923076923076923
need@s5 17.0
mix@s5 -8.881784197001252e-16
cap@s5 11.615384374056422
need@s6 17.0
mix@s6 1.6999999999999993
cap@s6 11.22307668174873

# Dual solution values
Feasible
# Columns 13
now 0.0
later@s1 0.38846153846153847
trade@s1 0.0
later@s2 0.38846153846153847
trade@s2 0.0
later@s3 0.7769230769230769
trade@s3 0.0
later@s4 0.33162393162393156
trade@s4 0.0
later@s5 0.0
trade@s5 0.0
later@s6 0.0
trade@s6 0.0
# Rows 19
room -0.0
need@s1 0.0
mix@s1 -0.019230769230769232
cap@s1 0.0
need@s2 0.0
mix@s2 -0.019230769230769232
cap@s2 0.0
need@s3 0.0
mix@s3 -0.038461538461538464
cap@s3 0.0
need@s4 0.40481740481740486
mix@s4 -0.038461538461538464
cap@s4 0.0
need@s5 0.3531468531468531
mix@s5 -0.019230769230769232
cap@s5 0.0
need@s6 0.3531468531468531
mix@s6 -0.019230769230769232
cap@s6 0.0

# Basis
HiGHS_basis_file v2
None

# arrowlp
{"format":1,"dual_objective":14.305128205128206,"gap":6.467472098848773e-9,"primal_residual":8.881784197001252e-16,"dual_residual":0.0,"objective_error":2.985005424210845e-18,"resolution":9.251801991183584e-8,"rounds":5,"method":"level","executor":"inline","workers":1,"structure":{"blocks":6,"linking_variables":1,"linking_rows":0},"seconds":{"read":0.0262529859999745,"start":0.05214425299999448,"solve":0.033793142000035914,"blocks":0.012932356999954209,"master":0.020860785000081705,"total":0.11219038100000489},"method_reason":"that method was asked for","message":"","digest":"sha256:11e1d7ec84cca029e9e62cfae2671a82b9e7ed052fa34bd327b9f785088f1650","read_options":{},"history":[{"round":1,"lower_bound":6.3377622377622345,"upper_bound":21.764335664335665,"gap":0.7088005654981848,"resolution":15.42657342657343,"seconds":0.09123015799997347,"block_seconds":0.007947962999935498,"master_seconds":0.004862673000047835,"phase":"optimality"},{"round":2,"lower_bound":14.305128205128202,"upper_bound":15.183695818435828,"gap":0.05786256678304113,"resolution":0.8785676133076255,"seconds":0.09515181799997663,"block_seconds":0.0013341800000148396,"master_seconds":0.002587479999988318,"phase":"optimality"},{"round":3,"lower_bound":14.305128205128204,"upper_bound":14.328592127904745,"gap":0.0016375595429815666,"resolution":0.02346392277654097,"seconds":0.09836618200000657,"block_seconds":0.0011382280000020728,"master_seconds":0.002076136000027873,"phase":"optimality"},{"round":4,"lower_bound":14.305128205128204,"upper_bound":14.305276462698004,"gap":0.00001036383813945279,"resolution":0.00014825756979952587,"seconds":0.10162724599996409,"block_seconds":0.0011729189999982736,"master_seconds":0.0020881449999592405,"phase":"optimality"},{"round":5,"lower_bound":14.305128205128204,"upper_bound":14.305128297646224,"gap":6.4674722230249984e-9,"resolution":9.251801991183584e-8,"seconds":0.10476046899998437,"block_seconds":0.001241731999982676,"master_seconds":0.001891491000037604,"phase":"optimality"}],"faults":[],"workload":{"worker_seconds":[0.012528306999968208],"slowest_blocks":[[0,0.002783082000007653],[2,0.001823849999993854],[1,0.0017259840000178883],[3,0.001575660000071366],[4,0.0014505739999890466],[5,0.001380397999980687]],"bytes_per_round":336,"block_solvers":{"compiled":0,"highs":6}},"limits":{"gap":1e-6,"feasibility":1e-6},"certificate":{"points":[[0.0],[9.078090250217343],[6.666666920602881]],"primal_weights":[[0.0],[0.0],[1.0]],"dual_weights":[[0.0,0.0,0.0,0.5731573157315732,1.0,1.0],[1.0,1.0,1.0,0.42684268426842675,0.0,0.0],[0.0,0.0,0.0,0.0,0.0,0.0]]},"columns":{"ray":null,"basis":null,"linking":[0]},"rows":{"ray":null,"basis":null,"linking":[]}}
