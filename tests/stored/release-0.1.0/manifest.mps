* jsppr-manifest version 1
* jsppr-manifest {"format":"jsppr-manifest","version":1,"release":"0.1.0","options":{"forma
* jsppr-manifest t":"mps","encoding":"event","dialect":"competition","decision":false},"hor
* jsppr-manifest izon":35,"lower_bound":35,"time_unit":5,"instance":{"format":"jsppr-instan
* jsppr-manifest ce","version":1,"name":"kiln","machines":2,"job_names":["vase","bowl"],"ma
* jsppr-manifest chine_names":["wheel","kiln"],"time_decimals":1,"jobs":[[{"machine":0,"dur
* jsppr-manifest ation":1.5,"power":2,"extra_power":2,"peak_duration":0.5},{"machine":1,"du
* jsppr-manifest ration":1,"power":3}],[{"machine":1,"duration":1,"power":2,"extra_power":2
* jsppr-manifest ,"peak_duration":0.5},{"machine":0,"duration":1,"power":1}]],"limits":[{"s
* jsppr-manifest tart":0,"limit":4}]},"variables":{"kind":"named","makespan":"makespan","st
* jsppr-manifest arts":["s_0_0","s_0_1","s_1_0","s_1_1"],"columns":["makespan","s_0_0","s_0
* jsppr-manifest _1","s_1_0","s_1_1"],"count":6,"magnitude":7},"heuristic":[[0,25],[15,25]]
* jsppr-manifest }
* jsppr-manifest end 57dba76c
NAME jsppr FREE
ROWS
 N obj
 G r0
 G r1
 G r2
 G r3
 G r4
 L r5
 G r6
 L r7
 G r8
 L r9
 G r10
 L r11
 G r12
 L r13
 G r14
 L r15
COLUMNS
 marker 'MARKER' 'INTORG'
 makespan obj 5
 makespan r1 1
 makespan r3 1
 s_0_0 r0 -1
 s_0_0 r4 1
 s_0_0 r5 1
 s_0_0 r12 -1
 s_0_0 r13 -1
 s_0_1 r0 1
 s_0_1 r1 -1
 s_0_1 r6 1
 s_0_1 r7 1
 s_0_1 r14 -1
 s_0_1 r15 -1
 s_1_0 r2 -1
 s_1_0 r8 1
 s_1_0 r9 1
 s_1_0 r12 1
 s_1_0 r13 1
 s_1_1 r2 1
 s_1_1 r3 -1
 s_1_1 r10 1
 s_1_1 r11 1
 s_1_1 r14 1
 s_1_1 r15 1
 y_2_0_1 r12 -5
 y_2_0_1 r13 -5
 marker 'MARKER' 'INTEND'
RHS
 rhs r0 3
 rhs r1 2
 rhs r2 2
 rhs r3 2
 rhs r5 2
 rhs r6 5
 rhs r7 5
 rhs r9 3
 rhs r10 5
 rhs r11 5
 rhs r12 -2
 rhs r13 -2
BOUNDS
 LO bound makespan 7
 UP bound makespan 7
 UP bound s_0_0 2
 LO bound s_0_1 5
 UP bound s_0_1 5
 UP bound s_1_0 3
 LO bound s_1_1 5
 UP bound s_1_1 5
 UP bound y_2_0_1 1
ENDATA
