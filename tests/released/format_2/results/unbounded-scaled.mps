NAME
ROWS
 N objective
 E r0
 G r1
 G r2
 L r3
 L r4
 G r5
 E r6
 G r7
 G r8
 E r9
 L r10
 G r11
 G r12
 L r13
 L r14
 E r15
 L r16
 L r17
 L r18
 L r19
 L r20
 E r21
 E r22
 L r23
 G r24
 E r25
 L r26
 E r27
 E r28
 L r29
COLUMNS
 c0 r0 6860
 c0 r1 -8610
 c0 r2 3080000
 c0 r3 -8400
 c0 r4 98
 c0 r5 -2450000
 c0 r6 910000
 c0 r8 70000
 c0 r9 63
 c0 r10 39200
 c0 r11 980000
 c0 r12 420000
 c0 r13 -2100
 c0 r14 49
 c0 r16 637000
 c0 r17 1890000
 c0 r18 -1050000
 c0 r19 4900
 c0 r20 9310000
 c0 r21 182000
 c0 r22 -630
 c0 r23 -12600
 c0 r24 3220000
 c0 r25 1120000
 c0 r26 -1890000
 c0 r27 980
 c0 r29 12600
 c0 objective -91700
 c1 r1 -0.006
 c1 r2 20
 c1 r3 -0.16
 c1 r4 -0.007
 c1 r7 -0.004
 c1 r9 0.0018
 c1 r10 -0.7
 c1 r11 -28
 c1 r14 -0.0056
 c1 r17 -12
 c1 r22 0.004
 c1 r29 0.12
 c1 objective 0.54
 c2 r0 0.049
 c2 r1 0.042
 c2 r3 -0.56
 c2 r8 5.6
 c2 objective 0.91
 c3 r2 42
 c3 r8 -2.8
 c3 objective 0.35
 c4 r0 0.21
 c4 r2 60
 c4 r8 4
 c4 objective 0.6
 c5 r1 0.009
 c5 r3 -0.02
 c5 r6 4
 c5 objective 0.08
 c6 r2 -420000
 c6 r3 7000
 c6 r4 245
 c6 r6 140000
 c6 r7 140
 c6 r8 -56000
 c6 objective -11900
 c7 r3 1.4
 c7 r5 490
 c7 r8 -14
 c8 r3 1.2
 c8 r5 700
 c8 r7 -0.16
 c8 objective 0.6
 c9 r0 0.56
 c9 r1 -0.24
 c9 r2 200
 c9 r4 0.014
 c9 r6 100
 c9 r8 -12
 c10 r2 -120000
 c10 r5 560000
 c10 objective 1000
 c11 r0 0.84
 c11 r1 0.18
 c11 r15 -6
 c11 objective 2.7
 c12 r0 -0.105
 c12 r10 -0.84
 c12 r11 21
 c12 objective 0.15
 c13 r9 -0.12
 c13 r10 -7
 c13 r12 -300
 c13 objective 12
 c14 r9 0.6
 c14 r12 -30000
 c14 r13 80
 c14 r14 2.8
 c14 objective -80
 c15 r0 -0.014
 c15 r1 -0.018
 c15 r10 0.56
 c15 r11 70
 c15 r12 24
 c15 r14 -0.007
 c15 objective 0.06
 c16 r1 0.063
 c16 r10 -1.47
 c16 r12 -42
 c16 r13 0.21
 c16 r14 0.0147
 c16 objective 0.49
 c17 r1 -0.12
 c17 r10 1.4
 c17 r13 0.3
 c17 objective -1.1
 c18 r9 -0.12
 c18 objective 8
 c19 r1 -0.21
 c19 r9 -0.084
 c19 r13 1.4
 c19 r15 42
 c19 objective 4.9
 c20 r0 -420
 c20 r1 270
 c20 r19 -840
 c20 r20 -210000
 c20 objective 3300
 c21 r17 -12000
 c21 r19 70
 c21 r20 42000
 c21 objective -120
 c22 r16 2.8
 c22 r18 -10
 c22 r19 -0.056
 c22 r21 -0.4
 c22 r22 -0.01
 c22 objective -0.04
 c23 r0 49
 c23 r1 -42
 c23 r16 -24500
 c23 r18 28000
 c23 r19 -98
 c23 r21 -5600
 c23 objective -350
 c24 r1 -630
 c24 r17 -840000
 c24 r20 -1960000
 c24 r21 -70000
 c24 objective -4200
 c25 r16 19600
 c25 r17 42000
 c25 r18 28000
 c25 r22 7
 c25 objective -1050
 c26 r1 0.18
 c26 r17 60
 c26 r18 -60
 c26 r19 -0.28
 c26 r20 -700
 c26 r21 12
 c26 objective 4.8
 c27 r16 700
 c27 r17 3000
 c27 r20 14000
 c27 r22 -4
 c27 objective -110
 c28 r1 0.63
 c28 r20 -1470
 c28 r22 -0.21
 c28 objective 2.1
 c29 r1 0.15
 c29 r24 -20
 c29 r25 -40
 c29 r26 -30
 c29 r27 -0.08
 c29 r28 -280
 c29 r29 0.3
 c29 objective 1.1
 c30 r24 -80000
 c30 r25 -80000
 c30 r27 -160
 c30 r28 -420000
 c30 r29 1800
 c30 objective -800
 c31 r23 -90
 c31 r26 -3000
 c31 r27 -6
 c31 r28 14000
 c31 r29 -150
 c31 objective 230
 c32 r0 35
 c32 r24 -6000
 c32 r26 15000
 c32 r27 10
 c32 objective -60
 c33 r0 -0.35
 c33 r26 -30
 c33 r27 0.02
 c33 r28 350
 c33 objective 0.8
 c34 r0 -70
 c34 r1 -18
 c34 r24 -4000
 c34 r27 -12
 c34 objective -240
 c35 r0 19.6
 c35 r1 6.3
 c35 r25 -700
 c35 objective 105
 c36 r0 -4.2
 c36 r24 -1800
 c36 r26 -900
 c36 r27 -1.2
 c36 r28 10500
 c36 r29 -45
 c36 objective 51
 c37 r1 9
 c37 r23 60
 c37 objective 50
RHS
 RHS r0 -29.4
 RHS r1 -17.1
 RHS r2 -800
 RHS r3 68
 RHS r4 0.7
 RHS r5 21000
 RHS r6 1900
 RHS r7 -2.2
 RHS r8 -620
 RHS r9 -0.06
 RHS r10 63
 RHS r11 9100
 RHS r12 -1500
 RHS r13 27
 RHS r14 -1.05
 RHS r15 120
 RHS r16 1050
 RHS r17 -600
 RHS r18 -100
 RHS r19 11.2
 RHS r20 12600
 RHS r21 140
 RHS r22 0.4
 RHS r23 -27
 RHS r24 3800
 RHS r25 1000
 RHS r26 -4500
 RHS r27 -2.2
 RHS r28 17500
 RHS r29 -21
BOUNDS
 FR BOUND c2
 FR BOUND c4
 UP BOUND c5 800
 FR BOUND c6
 FR BOUND c7
 UP BOUND c8 40
 FR BOUND c9
 UP BOUND c11 26.6666666667
 UP BOUND c12 266.666666667
 UP BOUND c15 400
 UP BOUND c17 80
 FR BOUND c18
 UP BOUND c19 11.4285714286
 UP BOUND c21 0.4
 FR BOUND c22
 UP BOUND c25 0.114285714286
 UP BOUND c27 0.8
 FR BOUND c28
 UP BOUND c31 0.8
 UP BOUND c33 80
 UP BOUND c35 1.14285714286
ENDATA
