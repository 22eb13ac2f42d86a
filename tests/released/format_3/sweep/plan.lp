Minimize
 z: 3 u - 4 x - 2 y
Subject To
 a: x - u <= 1
 b: y - u <= 2
 link: x + y <= 9
End
