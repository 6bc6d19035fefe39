\ jsppr-manifest version 1
\ jsppr-manifest {"format":"jsppr-manifest","version":1,"release":"0.1.0","options":{"forma
\ jsppr-manifest t":"lp","encoding":"event","dialect":"classic","decision":false},"horizon"
\ jsppr-manifest :18,"lower_bound":9,"time_unit":3,"instance":{"format":"jsppr-instance","v
\ jsppr-manifest ersion":1,"name":"instance","machines":2,"jobs":[[{"machine":0,"duration":
\ jsppr-manifest 6,"power":10,"extra_power":10,"peak_duration":3}],[{"machine":1,"duration"
\ jsppr-manifest :3,"power":20},{"machine":0,"duration":3,"power":10}]],"limits":[{"start":
\ jsppr-manifest 0,"limit":35},{"start":6,"limit":25}]},"variables":{"kind":"named","makesp
\ jsppr-manifest an":"makespan","starts":["s_0_0","s_1_0","s_1_1"],"columns":["makespan","s
\ jsppr-manifest _0_0","s_1_0","s_1_1"],"count":11,"magnitude":6},"heuristic":[[0],[3,6]]}
\ jsppr-manifest end 518053b3
Minimize
 obj: + 3 makespan + 0 s_0_0 + 0 s_1_0 + 0 s_1_1
Subject To
 r0: + 1 makespan - 1 s_0_0 >= 2
 r1: + 1 s_1_1 - 1 s_1_0 >= 1
 r2: + 1 makespan - 1 s_1_1 >= 1
 r3: + 1 s_0_0 - 1 t_0_1 - 1 t_0_2 >= 0
 r4: + 1 s_0_0 - 1 t_0_1 - 3 t_0_2 <= 0
 r5: + 1 t_0_1 - 1 t_0_2 >= 0
 r6: + 1 s_1_0 - 2 t_1_1 >= 0
 r7: + 1 s_1_0 - 3 t_1_1 <= 1
 r8: + 1 s_1_1 - 1 t_2_1 >= 1
 r9: + 1 s_1_1 - 4 t_2_1 <= 1
 r10: + 1 s_1_1 - 1 s_0_0 - 5 y_2_0_1 >= -3
 r11: + 1 s_1_1 - 1 s_0_0 - 6 y_2_0_1 <= -1
 r12: + 1 s_1_0 - 1 s_0_0 - 5 y_1_0_1 - 1 y_1_0_2 >= -4
 r13: + 1 s_1_0 - 1 s_0_0 - 2 y_1_0_1 - 3 y_1_0_2 <= -1
 r14: + 1 y_1_0_1 - 1 y_1_0_2 >= 0
 r15: + 1 t_0_2 <= 1
 r16: + 1 t_1_1 + 1 y_1_0_1 - 1 y_1_0_2 <= 1
 r17: + 1 t_2_1 <= 2
 r18: + 1 t_0_1 - 1 t_0_2 <= 2
Bounds
 3 <= makespan <= 6
 0 <= s_0_0 <= 4
 0 <= s_1_0 <= 4
 1 <= s_1_1 <= 5
 0 <= t_0_1 <= 1
 0 <= t_0_2 <= 1
 0 <= t_1_1 <= 1
 0 <= t_2_1 <= 1
 0 <= y_2_0_1 <= 1
 0 <= y_1_0_1 <= 1
 0 <= y_1_0_2 <= 1
General
 makespan
 s_0_0
 s_1_0
 s_1_1
 t_0_1
 t_0_2
 t_1_1
 t_2_1
 y_2_0_1
 y_1_0_1
 y_1_0_2
End
