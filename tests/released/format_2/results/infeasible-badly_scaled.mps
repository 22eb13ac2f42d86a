NAME
OBJSENSE
    MAX
ROWS
 N objective
 E r0
 L r1
 G r2
 L r3
 E r4
 E r5
 G r6
 E r7
 E r8
 E r9
 E r10
 E r11
 L r12
 L r13
 E r14
 G r15
 L r16
 G r17
 G r18
 G r19
 G r20
 G r21
 G r22
 G r23
 G r24
 E r25
 L r26
 G r27
 G r28
 E r29
COLUMNS
 c0 r0 -420000000
 c0 r1 -500
 c0 r7 28000000
 c0 r8 350000
 c0 r9 20000000
 c0 r11 -700
 c0 r12 6000
 c0 r14 9
 c0 r17 200
 c0 r24 -35000000
 c0 r26 -35000000
 c0 r27 6000
 c0 r28 300000
 c0 objective -32000
 c1 r0 28
 c1 r3 4.2e-05
 c1 r4 0.00021
 c1 r5 -6.3
 c1 r6 -6.3e-05
 c1 r8 -0.049
 c1 r10 -0.0063
 c1 r12 -0.0042
 c1 r14 1.05e-05
 c1 r15 2.8e-06
 c1 r17 -0.00056
 c1 r18 -9.8
 c1 r23 -8.4e-06
 c1 r24 -19.6
 c1 r27 -0.0014
 c1 r28 1.05
 c1 objective 0.0119
 c2 r0 -30
 c2 r6 -9e-06
 c2 r7 8.4
 c2 r8 0.084
 c2 objective -0.0024
 c3 r1 -30
 c3 r2 -420
 c3 r5 -2700000
 c3 r6 9
 c3 r7 6300000
 c3 r8 -63000
 c3 objective -300
 c4 r0 -8400000
 c4 r1 -7
 c4 r3 -10.5
 c4 r7 2450000
 c4 objective -1540
 c5 r0 -14000000
 c5 r7 9800000
 c5 objective -2800
 c6 r0 -8400000000
 c6 r2 105000
 c6 r6 900
 c6 r7 420000000
 c6 r8 -2100000
 c6 objective -930000
 c7 r0 68000000
 c7 r2 -560
 c7 r7 5600000
 c7 r8 -70000
 c7 objective 5600
 c8 r0 -840
 c8 r4 -0.0063
 c8 r5 -84
 c8 r6 -0.00105
 c8 r7 245
 c8 objective -0.063
 c9 r0 600
 c9 r1 -0.0004
 c9 r2 -0.0056
 c9 r5 6
 c9 r6 -0.00018
 c9 r7 14
 c9 objective 0.064
 c10 r0 -10
 c10 r2 0.00014
 c10 r3 3e-06
 c10 r6 -1.2e-05
 c10 objective -0.0006
 c11 r0 -2200000000
 c11 r1 -5000
 c11 r14 -150
 c11 objective -240000
 c12 r0 -6000
 c12 r12 -1.2
 c12 r13 -6300
 c12 objective -1.2
 c13 r0 -280000
 c13 r1 0.21
 c13 r10 8.4
 c13 r11 -0.49
 c13 r13 -9800
 c13 r14 -0.0105
 c13 r15 -0.0028
 c13 objective -26.6
 c14 r0 560
 c14 r9 -420
 c14 r11 0.0049
 c14 r13 -147
 c14 r14 2.1e-05
 c14 objective 0.014
 c15 r0 800000
 c15 r1 3
 c15 r9 -600000
 c15 r10 -60
 c15 objective 20
 c16 r0 2400
 c16 r1 0.002
 c16 r9 400
 c16 r13 280
 c16 r14 0.00018
 c16 r15 -2e-05
 c16 objective 0.3
 c17 r0 -2800
 c17 r11 0.147
 c17 r14 -0.00084
 c17 objective -0.42
 c18 r0 -5600
 c18 r10 0.21
 c18 r11 -0.245
 c18 r12 -0.7
 c18 r13 2450
 c18 r14 0.00084
 c18 objective -1.12
 c19 r12 0.001
 c19 r15 5e-07
 c19 objective -0.0003
 c20 r0 160000
 c20 r1 -0.2
 c20 r22 -2.8
 c20 objective 16
 c21 r0 12
 c21 r16 -6e-08
 c21 r19 -6e-05
 c21 objective 0.0015
 c22 r0 336000000
 c22 r1 -210
 c22 r17 140
 c22 r18 -19600000
 c22 r19 -560
 c22 r21 -49
 c22 r22 -980
 c22 objective 44800
 c23 r0 -9800000
 c23 r1 -14
 c23 r22 147
 c23 objective -1050
 c24 r0 1200000
 c24 r1 6
 c24 r17 24
 c24 r18 630000
 c24 r20 -1.2
 c24 objective -360
 c25 r0 2400000000
 c25 r22 -42000
 c25 objective 240000
 c26 r0 6000
 c26 r16 3e-05
 c26 r17 -0.012
 c26 r18 -420
 c26 r20 -0.0003
 c26 r21 -0.0105
 c26 r22 0.084
 c26 objective 1.26
 c27 r0 18000000
 c27 r1 120
 c27 r16 -0.3
 c27 r19 -120
 c27 r21 -42
 c27 objective 2700
 c28 r0 -84000
 c28 r16 -0.00018
 c28 r17 0.12
 c28 r18 -2100
 c28 r20 0.009
 c28 r21 0.042
 c28 objective -11.4
 c29 r23 -4.5e-06
 c29 r24 4.2
 c29 objective -0.0012
 c30 r1 0.35
 c31 r0 -6
 c31 r28 0.03
 c31 objective -0.0008
 c32 r0 -56
 c32 r25 28
 c32 r26 9.8
 c32 objective -0.0056
 c33 r0 14000000000
 c33 r1 28000
 c33 r23 630
 c33 r24 490000000
 c33 r26 1960000000
 c33 r28 21000000
 c33 r29 98000000
 c33 objective 770000
 c34 r0 -224000000
 c34 r24 -19600000
 c34 r25 21000000
 c34 r27 4200
 c34 r29 -490000
 c34 objective -20300
 c35 r0 -6000
 c35 r1 0.06
 c35 r24 -4200
 c35 objective 0.3
 c36 r0 -320000
 c36 r1 0.3
 c36 r23 0.003
 c36 r24 -14000
 c36 r26 -14000
 c36 r28 1200
 c36 objective -39
 c37 r0 2940000000
 c37 r23 105
 c37 r25 70000000
 c37 r26 245000000
 c37 r27 14000
 c37 r29 24500000
 c37 objective 210000
RHS
 RHS r0 3060000
 RHS r1 5
 RHS r2 6.3
 RHS r3 0.12
 RHS r5 24000
 RHS r6 -0.69
 RHS r7 -98000
 RHS r8 -700
 RHS r9 60000
 RHS r10 45
 RHS r11 -9.1
 RHS r12 -16
 RHS r13 140000
 RHS r14 -0.024
 RHS r15 -0.002
 RHS r16 0.0004
 RHS r17 3.4
 RHS r18 21000
 RHS r19 -0.6
 RHS r20 -0.13
 RHS r22 -12.6
 RHS r23 0.024
 RHS r24 126000
 RHS r25 -120000
 RHS r26 189000
 RHS r27 -10
 RHS r29 14000
BOUNDS
 FR BOUND c0
 FR BOUND c3
 UP BOUND c5 0.0114285714286
 UP BOUND c6 0.000266666666667
 FR BOUND c9
 FR BOUND c14
 FR BOUND c16
 UP BOUND c17 114.285714286
 UP BOUND c19 80000
 FR BOUND c20
 FR BOUND c21
 FR BOUND c22
 FR BOUND c25
 UP BOUND c27 0.0266666666667
 FR BOUND c29
 FR BOUND c30
 FR BOUND c31
 FR BOUND c32
 UP BOUND c34 0.0114285714286
 UP BOUND c37 0.00114285714286
ENDATA
