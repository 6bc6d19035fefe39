% Copyright (c) 2026 The jsppr-compile authors. Released under the MIT License.
% SPDX-License-Identifier: MIT
%
% A job shop under a power limit that changes over time (JSPPR).
%
% Each job is a chain of operations, and each machine runs one operation at a time. An operation draws
% power + extra_power for its first peak_duration time units, and then power. The total draw may never
% exceed the limit, which is a step function of time. Minimise the makespan.
%
% The "stacked" form: a task for an operation's nominal power, and one on top for its peak.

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
array[OPERATION] of set of int: window;  % the starts that dates, downtime and the horizon leave

int: steps;
set of int: STEP = 1..steps;  % of the limit, up to the horizon
array[STEP] of int: step_start;
array[STEP] of int: step_length;
array[STEP] of int: step_limit;

int: lower_bound;
int: horizon;
int: time_unit;  % the objective is the makespan times this
bool: decision;  % if true, any schedule within the horizon will do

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

%% Power. Dummy tasks take up what each step withholds from the highest limit.
%% Solvers disagree about tasks of length 0, so there are none.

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

%% Pairs. Where the limit is too low for the peak of o beside q, o does not start while q runs; and of two
%% operations on one machine, one comes first. The global constraints imply both, but see them only once
%% the windows are short. A large shop has too many pairs, and goes without.

set of OPERATION: PAIRED = {o | o in OPERATION where operations <= 150 /\ duration[o] > 0};

function int: draw_at_start(OPERATION: o) = power[o] + if peak_duration[o] > 0 then extra_power[o] else 0 endif;
function set of int: too_low(OPERATION: o, OPERATION: q) = window[o] intersect array_union([-1..-1] ++ [
  step_start[k]..step_start[k] + step_length[k] - 1 | k in STEP where step_limit[k] < draw_at_start(o) + power[q]
]);
test clash(OPERATION: o, OPERATION: q) = job[o] != job[q] /\ machine[o] != machine[q] /\ card(too_low(o, q)) > 0;

constraint redundant_constraint(forall(o, q in PAIRED where clash(o, q))(
  start[o] in too_low(o, q) -> start[o] < start[q] \/ start[q] + duration[q] <= start[o]
));
constraint redundant_constraint(forall(o, q in PAIRED where o < q /\ machine[o] = machine[q])(
  start[o] + duration[o] <= start[q] xor start[q] + duration[q] <= start[o]
));

%% Search

% What an operation takes of its machine and of the power, as a share of the heaviest one, from 1 to 101.
array[OPERATION] of int: load =
  [duration[o] * (power[o] + capacity div 4 + 1) + peak_duration[o] * extra_power[o] | o in OPERATION];
int: heaviest = max(load);
array[OPERATION] of int: weight = [1 + load[o] div (1 + heaviest div 100) | o in OPERATION];

% For pairs that compete for a machine or for power, heaviest first: does one end before the other starts?
test rivals(OPERATION: o, OPERATION: q) =
  job[o] != job[q] /\ if machine[o] = machine[q] then o < q else clash(o, q) \/ clash(q, o) endif;
array[int] of var bool: before = sort_by(
  [start[o] + duration[o] <= start[q] | o, q in PAIRED where rivals(o, q)],
  [-weight[o] * weight[q] * if machine[o] = machine[q] then 3 else 1 endif | o, q in PAIRED where rivals(o, q)]
);
% Branching on lighter pairs too would repeat each failure in all their orders.
array[1..min(length(before), operations)] of var bool: foremost :: output;
constraint forall(i in index_set(foremost))(foremost[i] = before[i]);

% The starts in slots, which are narrower the heavier the operation is. Halving the range with the most
% slots places the operations that matter roughly before it places any exactly.
int: narrowest = max(duration) div 24;
array[OPERATION] of var int: slot :: output =
  [start[o] div max(1, min(horizon, narrowest * 10000 div (weight[o] * weight[o]))) | o in OPERATION];

solve :: seq_search([
  bool_search(foremost, input_order, indomain_max, complete),
  int_search(slot, anti_first_fail, indomain_split, complete),
  int_search(start, anti_first_fail, indomain_split, complete),
  int_search([makespan], input_order, indomain_min, complete)
]) minimize objective;
