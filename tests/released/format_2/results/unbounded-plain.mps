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
 c0 r0 17
 c0 r1 -8
 c0 r2 9
 c0 r3 13
 c0 r4 9
 c0 r5 17
 c0 r6 24
 c0 r7 -41
 c0 r8 11
 c0 r9 3
 c0 r10 -3
 c0 r11 18
 c0 r12 18
 c0 r13 -7
 c0 r14 9
 c0 r15 1
 c0 r16 5
 c0 r17 -8
 c0 r18 -13
 c0 r19 -5
 c0 r20 5
 c0 r21 -4
 c0 r22 -25
 c0 r23 -6
 c0 r24 10
 c0 r25 -8
 c0 r28 -10
 c0 objective 7
 c1 r3 2
 c1 r4 1
 c1 r5 -3
 c1 r6 -3
 c1 r8 -1
 c1 r10 -3
 c1 r12 -3
 c1 r14 5
 c1 r15 4
 c1 r17 -4
 c1 r18 -2
 c1 r23 -4
 c1 r24 -4
 c1 r27 -1
 c1 r28 5
 c2 r0 -1
 c2 r6 -1
 c2 r7 4
 c2 r8 4
 c2 objective -10
 c3 r1 -1
 c3 r2 -2
 c3 r5 -3
 c3 r6 1
 c3 r7 3
 c3 r8 -3
 c3 objective 14
 c4 r1 -1
 c4 r3 -5
 c4 r7 5
 c4 objective -15
 c5 r0 5
 c5 r7 2
 c5 objective -8
 c6 r0 -5
 c6 r2 5
 c6 r6 1
 c6 r7 2
 c6 r8 -1
 c6 objective -4
 c7 r0 3
 c7 r2 -4
 c7 r7 4
 c7 r8 -5
 c7 objective 14
 c8 r4 -3
 c8 r5 -4
 c8 r6 -5
 c8 r7 5
 c8 objective 6
 c9 r1 -2
 c9 r2 -4
 c9 r5 1
 c9 r6 -3
 c9 r7 1
 c9 objective 2
 c10 r2 2
 c10 r3 1
 c10 r6 -4
 c10 objective -3
 c11 r0 3
 c11 r1 -5
 c11 r14 -5
 c11 objective -8
 c12 r0 -4
 c12 r12 -2
 c12 r13 -3
 c12 objective -7
 c13 r0 -3
 c13 r1 3
 c13 r10 4
 c13 r11 -1
 c13 r13 -2
 c13 r14 -5
 c13 r15 -4
 c13 objective 16
 c14 r0 -2
 c14 r9 -3
 c14 r11 1
 c14 r13 -3
 c14 r14 1
 c14 objective -3
 c15 r1 3
 c15 r9 -3
 c15 r10 -2
 c15 objective 5
 c16 r0 -4
 c16 r1 1
 c16 r9 1
 c16 r13 2
 c16 r14 3
 c16 r15 -1
 c16 objective 9
 c17 r11 3
 c17 r14 -4
 c17 objective 9
 c18 r10 1
 c18 r11 -5
 c18 r12 -5
 c18 r13 5
 c18 r14 4
 c18 objective -15
 c19 r0 1
 c19 r12 5
 c19 r15 5
 c19 objective -2
 c20 r1 -2
 c20 r22 -4
 c20 objective -4
 c21 r0 -2
 c21 r16 -1
 c21 r19 -1
 c21 objective 1
 c22 r1 -3
 c22 r17 1
 c22 r18 -4
 c22 r19 -4
 c22 r21 -1
 c22 r22 -2
 c22 objective -3
 c23 r0 3
 c23 r1 -2
 c23 r22 3
 c23 objective -8
 c24 r0 -3
 c24 r1 2
 c24 r17 4
 c24 r18 3
 c24 r20 -4
 c24 objective 2
 c25 r22 -2
 c26 r16 5
 c26 r17 -2
 c26 r18 -2
 c26 r20 -1
 c26 r21 -5
 c26 r22 4
 c26 objective 11
 c27 r0 3
 c27 r1 4
 c27 r16 -5
 c27 r19 -2
 c27 r21 -2
 c27 objective -6
 c28 r0 -1
 c28 r16 -3
 c28 r17 2
 c28 r18 -1
 c28 r20 3
 c28 r21 2
 c28 objective -8
 c29 r23 -5
 c29 r24 2
 c29 objective -4
 c30 r1 5
 c30 objective 10
 c31 r0 -5
 c31 r28 1
 c31 objective 4
 c32 r25 4
 c32 r26 2
 c32 objective 8
 c33 r1 4
 c33 r23 3
 c33 r24 1
 c33 r26 4
 c33 r28 1
 c33 r29 2
 c33 objective 4
 c34 r24 -4
 c34 r25 3
 c34 r27 3
 c34 r29 -1
 c34 objective 6
 c35 r1 2
 c35 r24 -2
 c35 objective 5
 c36 r0 -4
 c36 r1 3
 c36 r23 1
 c36 r24 -2
 c36 r26 -2
 c36 r28 4
 c36 objective 10
 c37 r23 5
 c37 r25 1
 c37 r26 5
 c37 r27 1
 c37 r29 5
RHS
 RHS r0 -3
 RHS r1 20
 RHS r2 17
 RHS r3 14
 RHS r4 12
 RHS r5 16
 RHS r6 -11
 RHS r7 -27
 RHS r8 17
 RHS r9 9
 RHS r10 3
 RHS r11 2
 RHS r12 10
 RHS r13 13
 RHS r14 5
 RHS r15 12
 RHS r16 22
 RHS r17 -7
 RHS r18 -23
 RHS r19 -10
 RHS r20 -13
 RHS r21 -19
 RHS r22 -28
 RHS r23 1
 RHS r24 -11
 RHS r25 -14
 RHS r26 25
 RHS r27 7
 RHS r28 9
 RHS r29 24
BOUNDS
 FR BOUND c3
 UP BOUND c5 8
 UP BOUND c6 8
 FR BOUND c9
 FR BOUND c14
 FR BOUND c16
 UP BOUND c17 8
 UP BOUND c19 8
 FR BOUND c20
 FR BOUND c21
 FR BOUND c22
 FR BOUND c25
 UP BOUND c27 8
 FR BOUND c29
 FR BOUND c30
 FR BOUND c31
 FR BOUND c32
 UP BOUND c34 8
 UP BOUND c37 8
ENDATA
