NAME
ROWS
 N objective
 E r0
 E r1
 E r2
 E r3
 E r4
 E r5
 E r6
 E r7
 E r8
 E r9
 E r10
 E r11
 E r12
 E r13
 E r14
 E r15
 E r16
 E r17
 L r18
 L r19
 L r20
 L r21
 L r22
 L r23
 L r24
 L r25
 L r26
 L r27
 L r28
 L r29
 L r30
 L r31
 L r32
 L r33
 L r34
 L r35
 G r36
 G r37
 G r38
 G r39
 G r40
 G r41
 G r42
 G r43
 G r44
COLUMNS
 c0 r18 -0.673
 c0 r20 -0.137
 c0 r22 -0.832
 c0 r24 -0.646
 c0 r26 -0.589
 c0 r28 -0.834
 c0 r30 -0.872
 c0 r32 -0.757
 c0 r34 -0.877
 c0 objective 9
 c1 r19 -0.343
 c1 r21 -0.115
 c1 r23 -0.921
 c1 r25 -0.757
 c1 r27 -0.942
 c1 r29 -0.102
 c1 r31 -0.13
 c1 r33 -0.258
 c1 r35 -0.587
 c1 objective 9
 c2 r0 -0.9
 c2 r18 1
 c2 objective 1.3
 c3 r1 -0.9
 c3 r19 1
 c3 objective 1.423
 c4 r2 -0.9
 c4 r20 1
 c4 objective 1.028
 c5 r3 -0.9
 c5 r21 1
 c5 objective 1.124
 c6 r4 -0.9
 c6 r22 1
 c6 objective 1.671
 c7 r5 -0.9
 c7 r23 1
 c7 objective 1.647
 c8 r6 -0.9
 c8 r24 1
 c8 objective 1.615
 c9 r7 -0.9
 c9 r25 1
 c9 objective 1.384
 c10 r8 -0.9
 c10 r26 1
 c10 objective 1.997
 c11 r9 -0.9
 c11 r27 1
 c11 objective 1.981
 c12 r10 -0.9
 c12 r28 1
 c12 objective 1.686
 c13 r11 -0.9
 c13 r29 1
 c13 objective 1.65
 c14 r12 -0.9
 c14 r30 1
 c14 objective 1.688
 c15 r13 -0.9
 c15 r31 1
 c15 objective 1.389
 c16 r14 -0.9
 c16 r32 1
 c16 objective 1.135
 c17 r15 -0.9
 c17 r33 1
 c17 objective 1.721
 c18 r16 -0.9
 c18 r34 1
 c18 objective 1.525
 c19 r17 -0.9
 c19 r35 1
 c19 objective 1.31
 c20 r0 1
 c20 r36 1
 c21 r1 1
 c21 r36 1
 c22 r2 1
 c22 r37 1
 c23 r3 1
 c23 r37 1
 c24 r4 1
 c24 r38 1
 c25 r5 1
 c25 r38 1
 c26 r6 1
 c26 r39 1
 c27 r7 1
 c27 r39 1
 c28 r8 1
 c28 r40 1
 c29 r9 1
 c29 r40 1
 c30 r10 1
 c30 r41 1
 c31 r11 1
 c31 r41 1
 c32 r12 1
 c32 r42 1
 c33 r13 1
 c33 r42 1
 c34 r14 1
 c34 r43 1
 c35 r15 1
 c35 r43 1
 c36 r16 1
 c36 r44 1
 c37 r17 1
 c37 r44 1
 c38 r0 1
 c38 r2 -1
 c38 objective 0.05
 c39 r1 1
 c39 r3 -1
 c39 objective 0.05
 c40 r2 1
 c40 r4 -1
 c40 objective 0.05
 c41 r3 1
 c41 r5 -1
 c41 objective 0.05
 c42 r4 1
 c42 r6 -1
 c42 objective 0.05
 c43 r5 1
 c43 r7 -1
 c43 objective 0.05
 c44 r6 1
 c44 r8 -1
 c44 objective 0.05
 c45 r7 1
 c45 r9 -1
 c45 objective 0.05
 c46 r8 1
 c46 r10 -1
 c46 objective 0.05
 c47 r9 1
 c47 r11 -1
 c47 objective 0.05
 c48 r10 1
 c48 r12 -1
 c48 objective 0.05
 c49 r11 1
 c49 r13 -1
 c49 objective 0.05
 c50 r12 1
 c50 r14 -1
 c50 objective 0.05
 c51 r13 1
 c51 r15 -1
 c51 objective 0.05
 c52 r14 1
 c52 r16 -1
 c52 objective 0.05
 c53 r15 1
 c53 r17 -1
 c53 objective 0.05
 c54 r0 -1
 c54 r16 1
 c54 objective 0.05
 c55 r1 -1
 c55 r17 1
 c55 objective 0.05
RHS
 RHS r36 1.972
 RHS r37 2.779
 RHS r38 2.868
 RHS r39 1.716
 RHS r40 2.143
 RHS r41 1.644
 RHS r42 2.189
 RHS r43 1.676
 RHS r44 1.783
BOUNDS
ENDATA
