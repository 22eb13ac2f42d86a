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
 c0 r0 15
 c0 r1 300
 c0 r5 1000
 c0 r6 35
 c0 r10 210
 c0 r11 35
 c0 r14 3.5
 c0 r15 -2000
 c0 r17 -9
 c0 r20 -0.7
 c0 r21 -28000
 c0 r22 -3000
 c0 r23 -10
 c0 r24 400
 c0 r26 210
 c0 r28 9000
 c0 r29 20
 c0 objective -90
 c1 r0 -11.4
 c1 r1 -90
 c1 r2 1050
 c1 r3 -8.4
 c1 r4 -1.05
 c1 r7 -9
 c1 r9 18
 c1 r10 -105
 c1 r11 -4.2
 c1 r14 -0.84
 c1 r17 -1.8
 c1 r22 600
 c1 r29 6
 c1 objective 210
 c2 r0 -840
 c2 r1 42000
 c2 r3 -1960
 c2 r8 56000
 c2 objective 16800
 c3 r0 -4.9
 c3 r2 1470
 c3 r8 -280
 c3 objective 63
 c4 r0 -0.22
 c4 r2 42
 c4 r8 8
 c4 objective 3.2
 c5 r0 700
 c5 r1 63000
 c5 r3 -490
 c5 r6 1960
 c5 objective -4200
 c6 r0 680
 c6 r2 -42000
 c6 r3 700
 c6 r4 70
 c6 r6 280
 c6 r7 600
 c6 r8 -16000
 c6 objective -10200
 c7 r0 0.2
 c7 r3 1.4
 c7 r5 40
 c7 r8 -40
 c7 objective -2
 c8 r0 -0.035
 c8 r3 0.147
 c8 r5 7
 c8 r7 -0.84
 c8 objective 0.42
 c9 r0 12
 c9 r1 -3600
 c9 r2 10500
 c9 r4 2.1
 c9 r6 105
 c9 r8 -1800
 c9 objective -480
 c10 r0 0.3
 c10 r2 -630
 c10 r5 240
 c10 objective 18
 c11 r0 -0.02
 c11 r1 12
 c11 r15 -40
 c11 objective 1.8
 c12 r0 -28
 c12 r10 -1960
 c12 r11 49
 c12 objective 1050
 c13 r0 0.2
 c13 r9 -16
 c13 r10 -14
 c13 r12 -1.4
 c13 objective 4
 c14 r0 260
 c14 r9 400
 c14 r12 -700
 c14 r13 160000
 c14 r14 28
 c14 objective -3800
 c15 r0 -12
 c15 r1 -2700
 c15 r10 840
 c15 r11 105
 c15 r12 84
 c15 r14 -10.5
 c15 objective 60
 c16 r0 210
 c16 r1 63000
 c16 r10 -14700
 c16 r12 -980
 c16 r13 420000
 c16 r14 147
 c16 objective 2100
 c17 r0 0.008
 c17 r1 -2.4
 c17 r10 0.28
 c17 r13 12
 c17 objective -0.38
 c18 r9 -0.28
 c19 r0 0.028
 c19 r1 -2.1
 c19 r9 -0.56
 c19 r13 28
 c19 r15 42
 c19 objective -0.63
 c20 r0 -0.13
 c20 r1 9
 c20 r19 -0.8
 c20 r20 -0.007
 c20 objective 3
 c21 r0 0.017
 c21 r17 -0.006
 c21 r19 0.1
 c21 r20 0.0021
 c21 objective -0.26
 c22 r0 -1190
 c22 r16 980
 c22 r18 -700000
 c22 r19 -5600
 c22 r21 -490000
 c22 r22 -350000
 c22 objective 21000
 c23 r0 0.35
 c23 r1 -42
 c23 r16 -2.45
 c23 r18 560
 c23 r19 -2.8
 c23 r21 -1960
 c23 objective 2.8
 c24 r0 -0.1
 c24 r1 -18
 c24 r17 -0.24
 c24 r20 -0.056
 c24 r21 -700
 c24 objective 4.8
 c25 r0 0.2
 c25 r16 0.56
 c25 r17 0.12
 c25 r18 160
 c25 r22 20
 c25 objective -4.4
 c26 r0 -400
 c26 r1 18000
 c26 r17 60
 c26 r18 -120000
 c26 r19 -800
 c26 r20 -70
 c26 r21 420000
 c26 objective 6000
 c27 r0 0.3
 c27 r16 0.21
 c27 r17 0.09
 c27 r20 0.042
 c27 r22 -120
 c27 objective -4.2
 c28 r0 0.009
 c28 r1 2.7
 c28 r20 -0.0063
 c28 r22 -9
 c28 objective 0.18
 c29 r0 0.3
 c29 r1 150
 c29 r24 -20
 c29 r25 -0.12
 c29 r26 -7
 c29 r27 -2800
 c29 r28 -1200
 c29 r29 1
 c29 objective 23
 c30 r0 16
 c30 r24 -800
 c30 r25 -2.4
 c30 r27 -56000
 c30 r28 -18000
 c30 r29 60
 c30 objective 120
 c31 r0 0.002
 c31 r23 -0.012
 c31 r26 -0.14
 c31 r27 -42
 c31 r28 12
 c31 r29 -0.1
 c31 objective 0.2
 c32 r0 0.07
 c32 r24 -4.2
 c32 r26 2.45
 c32 r27 245
 c32 objective -1.68
 c33 r26 -0.7
 c33 r27 70
 c33 r28 150
 c33 objective 0.2
 c34 r0 1.6
 c34 r1 -180
 c34 r24 -40
 c34 r27 -4200
 c34 objective -22
 c35 r0 -0.07
 c35 r1 63
 c35 r25 -0.021
 c35 objective 7
 c36 r0 330
 c36 r24 -18000
 c36 r26 -2100
 c36 r27 -420000
 c36 r28 450000
 c36 r29 -1500
 c36 objective -1500
 c37 r0 2
 c37 r1 1800
 c37 r23 8
 c37 objective 60
RHS
 RHS r0 23.8
 RHS r1 -120
 RHS r2 -2380
 RHS r3 26.6
 RHS r4 1.26
 RHS r5 500
 RHS r6 7.7
 RHS r7 9
 RHS r8 -680
 RHS r9 -12
 RHS r10 28
 RHS r11 14.7
 RHS r12 6.3
 RHS r14 -0.63
 RHS r15 -200
 RHS r16 2.1
 RHS r17 2.1
 RHS r18 2600
 RHS r19 -8
 RHS r20 0.21
 RHS r21 3500
 RHS r22 600
 RHS r23 -1
 RHS r26 -7
 RHS r27 -1400
 RHS r28 6900
 RHS r29 4
BOUNDS
 FR BOUND c0
 FR BOUND c2
 FR BOUND c4
 UP BOUND c5 0.0114285714286
 FR BOUND c6
 FR BOUND c7
 UP BOUND c8 114.285714286
 FR BOUND c9
 UP BOUND c11 40
 UP BOUND c12 0.114285714286
 UP BOUND c15 0.266666666667
 UP BOUND c17 400
 FR BOUND c18
 UP BOUND c19 114.285714286
 UP BOUND c21 800
 FR BOUND c22
 UP BOUND c25 40
 UP BOUND c27 26.6666666667
 FR BOUND c28
 UP BOUND c31 400
 UP BOUND c33 80
 UP BOUND c35 11.4285714286
ENDATA
