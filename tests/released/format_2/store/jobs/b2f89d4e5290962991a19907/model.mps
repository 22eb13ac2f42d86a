NAME
ROWS
 N objective
 E r0
 E r1
 L r2
 L r3
 L r4
 G r5
 G r6
 G r7
 G r8
 L r9
 E r10
 L r11
 G r12
 E r13
 L r14
 L r15
 E r16
 L r17
 L r18
 G r19
 E r20
 E r21
 E r22
 L r23
 E r24
 L r25
 L r26
 E r27
 E r28
 G r29
COLUMNS
 c0 r0 -42000
 c0 r1 -108
 c0 r2 400
 c0 r3 560
 c0 r4 -114
 c0 r5 57
 c0 r6 1.1
 c0 r7 -4.8
 c0 r8 1
 c0 r9 -380
 c0 r10 110
 c0 r11 40
 c0 r12 -12000
 c0 r13 -70
 c0 r14 24000
 c0 r15 -200
 c0 r16 -560
 c0 r17 126000
 c0 r18 -10000
 c0 r19 3000
 c0 r20 -140
 c0 r21 196000
 c0 r22 -2400
 c0 r23 78000
 c0 r24 -2.4
 c0 r25 -60
 c0 r27 -30
 c0 r28 -24
 c0 r29 -4.6
 c0 objective -2480
 c1 r2 -300
 c1 r3 140
 c1 r4 3
 c1 r5 9
 c1 r6 0.5
 c1 r7 0.6
 c1 r8 -4
 c1 r9 80
 c1 r11 -100
 c1 r12 6000
 c1 r13 -140
 c1 r16 350
 c1 r17 -21000
 c1 r20 100
 c1 r24 -0.2
 c1 r25 10
 c1 objective 40
 c2 r3 -210
 c2 r4 45
 c2 r6 -1.2
 c2 objective -60
 c3 r1 0.012
 c3 r4 0.012
 c3 r5 -0.009
 c3 r6 -0.0004
 c3 r8 -0.002
 c4 r2 -15
 c4 r4 -0.18
 c4 r5 -0.27
 c4 objective 2.1
 c5 r4 0.027
 c5 r5 -0.027
 c5 r7 0.0036
 c5 r8 0.012
 c5 objective 0.27
 c6 r0 -20000
 c6 r2 200
 c6 r3 -560
 c6 r4 30
 c6 objective -240
 c7 r0 4000
 c7 r1 24
 c7 r2 800
 c7 r4 -24
 c7 r6 -0.4
 c7 objective 160
 c8 r0 42
 c8 r1 -0.021
 c8 r3 -0.49
 c8 r4 -0.063
 c8 r5 -0.063
 c8 r7 0.0021
 c8 objective 0.84
 c9 r4 30
 c9 r5 -90
 c9 r6 -3
 c9 r7 -12
 c9 r8 50
 c9 objective -400
 c10 r0 -40
 c10 r7 -0.006
 c10 r8 0.01
 c10 objective -0.4
 c11 r0 -280000
 c11 r1 630
 c11 r9 1400
 c11 r11 2800
 c11 r14 -1050000
 c11 objective 3500
 c12 r1 -1.8
 c12 r10 2
 c12 r11 4
 c12 r15 40
 c12 objective -12
 c13 r0 2000
 c13 r1 1.8
 c13 r11 12
 c13 r12 -1200
 c13 r14 -2400
 c13 r15 -100
 c13 objective 44
 c14 r1 0.15
 c14 r10 0.2
 c14 r14 -120
 c14 r15 -2
 c14 objective 1.5
 c15 r1 0.018
 c15 r9 -0.2
 c15 r14 -30
 c15 objective 0.26
 c16 r0 -80
 c16 r1 0.06
 c16 r9 -0.4
 c16 r13 -2.8
 c16 r14 -90
 c16 objective -0.4
 c17 r0 700
 c17 r10 2.1
 c17 r13 9.8
 c17 r15 28
 c17 objective 7
 c18 r1 0.105
 c18 r10 -0.35
 c18 r12 42
 c18 r14 -42
 c18 objective 0.77
 c19 r0 -180000
 c19 r1 180
 c19 r10 1200
 c19 r13 -6300
 c19 objective -2100
 c20 r0 80
 c20 r16 -1.4
 c20 r17 140
 c20 r21 140
 c20 objective 0.6
 c21 r16 196
 c21 r17 4900
 c21 r21 24500
 c21 objective 28
 c22 r0 -600
 c22 r22 360
 c22 objective -18
 c23 r18 4200
 c23 r20 14
 c23 r21 -24500
 c23 objective -28
 c24 r0 300000
 c24 r16 10500
 c24 r17 630000
 c24 r18 60000
 c24 r19 -360000
 c24 objective 1800
 c25 r0 -600
 c25 objective -6
 c26 r17 196000
 c26 r18 -14000
 c26 objective 280
 c27 r17 -700
 c27 r18 -80
 c27 r19 -60
 c27 r21 -420
 c27 r22 -12
 c27 objective 1.4
 c28 r16 14.7
 c28 r18 280
 c28 r19 1050
 c28 r20 -7
 c28 r21 2450
 c28 objective 9.8
 c29 r0 300000
 c29 r1 -270
 c29 r24 24
 c29 r25 900
 c29 r28 -30
 c29 objective 3300
 c30 r0 3000
 c30 r1 -0.9
 c30 r23 -3000
 c30 r24 0.06
 c30 r25 15
 c30 r26 2.4
 c30 r28 -0.9
 c30 r29 0.12
 c30 objective 57
 c31 r1 0.6
 c31 r23 -800
 c31 r27 0.8
 c31 r28 0.5
 c31 objective 7
 c32 r1 -0.03
 c32 r23 -20
 c32 r25 -0.02
 c32 r28 -0.004
 c32 r29 -0.0008
 c32 objective 0.14
 c33 r0 -7000
 c33 r1 -10.5
 c33 r23 4200
 c33 r24 -0.42
 c33 r26 4.2
 c33 r29 -0.28
 c33 objective -238
 c34 r1 -0.09
 c34 r23 -180
 c34 r25 -1.5
 c34 r26 -0.18
 c34 objective 6
 c35 r24 0.0004
 c35 r25 -0.02
 c35 objective 0.12
 c36 r23 -12
 c36 r25 0.06
 c36 r26 0.012
 c36 r27 0.004
 c36 r29 0.0008
 c36 objective 0.04
 c37 r25 -0.6
 c37 r26 -0.06
 c37 r28 0.12
 c37 objective -0.9
RHS
 RHS r0 10400
 RHS r1 -8.7
 RHS r2 10
 RHS r3 98
 RHS r4 -7.5
 RHS r5 -2.1
 RHS r6 -0.11
 RHS r7 -0.54
 RHS r8 1.7
 RHS r9 6
 RHS r10 -10
 RHS r11 16
 RHS r12 -600
 RHS r13 112
 RHS r14 -4800
 RHS r15 -100
 RHS r16 -294
 RHS r17 15400
 RHS r18 -3800
 RHS r19 -7800
 RHS r20 48
 RHS r21 -20300
 RHS r22 -120
 RHS r23 -600
 RHS r24 0.08
 RHS r25 4
 RHS r26 0.6
 RHS r27 -1.4
 RHS r28 -4.2
 RHS r29 -0.6
BOUNDS
 UP BOUND c0 1000
 UP BOUND c1 1000
 UP BOUND c2 1000
 UP BOUND c3 1000
 UP BOUND c4 26.6666666667
 MI BOUND c5
 UP BOUND c5 1000
 MI BOUND c6
 UP BOUND c6 1000
 UP BOUND c7 0.4
 UP BOUND c8 1000
 UP BOUND c9 0.08
 UP BOUND c10 1000
 UP BOUND c11 1000
 UP BOUND c12 1000
 UP BOUND c13 1000
 UP BOUND c14 1000
 MI BOUND c15
 UP BOUND c15 1000
 UP BOUND c16 1000
 UP BOUND c17 1000
 UP BOUND c18 1000
 MI BOUND c19
 UP BOUND c19 1000
 MI BOUND c20
 UP BOUND c20 1000
 MI BOUND c21
 UP BOUND c21 1000
 MI BOUND c22
 UP BOUND c22 1000
 UP BOUND c23 1000
 UP BOUND c24 1000
 UP BOUND c25 1000
 UP BOUND c26 1000
 UP BOUND c27 1000
 MI BOUND c28
 UP BOUND c28 1000
 UP BOUND c29 1000
 UP BOUND c30 1000
 UP BOUND c31 1000
 MI BOUND c32
 UP BOUND c32 1000
 MI BOUND c33
 UP BOUND c33 1000
 UP BOUND c34 1000
 UP BOUND c35 1000
 UP BOUND c36 1000
 MI BOUND c37
 UP BOUND c37 1000
ENDATA
