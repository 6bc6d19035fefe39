% Copyright (c) 2026 The jsppr-compile authors. Released under the MIT License.
% SPDX-License-Identifier: MIT
% jsppr-manifest version 1
% jsppr-manifest {"format":"jsppr-manifest","version":1,"release":"0.1.0","options":{"forma
% jsppr-manifest t":"mzn","encoding":"stacked","dialect":"classic","decision":false},"horiz
% jsppr-manifest on":18,"lower_bound":9,"time_unit":3,"instance":{"format":"jsppr-instance"
% jsppr-manifest ,"version":1,"name":"instance","machines":2,"jobs":[[{"machine":0,"duratio
% jsppr-manifest n":6,"power":10,"extra_power":10,"peak_duration":3}],[{"machine":1,"durati
% jsppr-manifest on":3,"power":20},{"machine":0,"duration":3,"power":10}]],"limits":[{"star
% jsppr-manifest t":0,"limit":35},{"start":6,"limit":25}]},"variables":{"kind":"array","nam
% jsppr-manifest e":"start"},"heuristic":[[0],[3,6]]}
% jsppr-manifest end c8a2325d
%
% A job shop under a power limit that changes over time (JSPPR).
%
% Each job is a chain of operations, and each machine runs one operation at a time. An operation draws
% power + extra_power for its first peak_duration time units, and then power. The total draw may never
% exceed the limit, which is a step function of time. Minimise the makespan.
%
% The "stacked" form: one task for the nominal power of a whole operation, and one on top of it for the peak.

include "cumulative.mzn";
include "disjunctive.mzn";

%% Data

int: operations;
set of int: OPERATION = 1..operations;  % job after job, each in its own order
array[OPERATION] of int: job;
array[OPERATION] of int: machine;
array[OPERATION] of int: duration;
array[OPERATION] of int: peak_duration;
array[OPERATION] of int: power;
array[OPERATION] of int: extra_power;
array[OPERATION] of set of int: window;  % holds every start of a schedule that ends by the horizon

int: steps;
set of int: STEP = 1..steps;  % of the limit, up to the horizon
array[STEP] of int: step_start;
array[STEP] of int: step_length;
array[STEP] of int: step_limit;

int: lower_bound;
int: horizon;
int: time_unit;  % the objective is the makespan times this
bool: decision;  % if true, any schedule that ends by the horizon will do

%% Variables

array[OPERATION] of var 0..horizon: start;
var 0..horizon: makespan;
var 0..horizon * time_unit: objective;

constraint forall(o in OPERATION)(start[o] in window[o]);
constraint makespan >= lower_bound;
constraint objective = if decision then 0 else makespan * time_unit endif;

%% Jobs

constraint forall(o in OPERATION)(
  start[o] + duration[o] <= if o < operations /\ job[o + 1] = job[o] then start[o + 1] else makespan endif
);

%% Machines. An operation of duration 0 takes no machine time.

constraint forall(m in array2set(machine))(
  let { array[int] of OPERATION: queue = [o | o in OPERATION where machine[o] = m /\ duration[o] > 0] } in
  if length(queue) > 1 then disjunctive([start[o] | o in queue], [duration[o] | o in queue]) endif
);

%% Power. Dummy tasks take up whatever each step of the limit withholds from the highest one.
%% Tasks of length 0 are left out, since solvers disagree about them.

int: capacity = max([0] ++ step_limit);
array[int] of STEP: dummy = [k | k in STEP where step_limit[k] < capacity];
array[int] of OPERATION: base = [o | o in OPERATION where duration[o] > 0 /\ power[o] > 0];
array[int] of OPERATION: peak = [o | o in OPERATION where peak_duration[o] > 0 /\ extra_power[o] > 0];

constraint if length(base) + length(peak) > 0 then
  cumulative(
    [start[o] | o in base]    ++ [start[o] | o in peak]         ++ [step_start[k] | k in dummy],
    [duration[o] | o in base] ++ [peak_duration[o] | o in peak] ++ [step_length[k] | k in dummy],
    [power[o] | o in base]    ++ [extra_power[o] | o in peak]   ++ [capacity - step_limit[k] | k in dummy],
    capacity
  )
endif;

%% Search

array[OPERATION] of var int: slot = [start[o] div max(1, duration[o] div 2) | o in OPERATION];

solve :: seq_search([
  int_search(slot, first_fail, indomain_split, complete),
  int_search(start, anti_first_fail, indomain_split, complete),
  int_search([makespan], input_order, indomain_min, complete)
]) minimize objective;

%% This instance

operations = 3;
job = [0, 1, 1];
machine = [0, 1, 0];
duration = [2, 1, 1];
peak_duration = [1, 0, 0];
power = [1, 2, 1];
extra_power = [1, 0, 0];
window = [0..4, 0..4, 1..5];
steps = 2;
step_start = [0, 2];
step_length = [2, 4];
step_limit = [3, 2];
lower_bound = 3;
horizon = 6;
time_unit = 3;
decision = false;
