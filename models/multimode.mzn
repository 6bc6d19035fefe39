% Copyright (c) 2026 The jsppr-compile authors. Released under the MIT License.
% SPDX-License-Identifier: MIT
%
% A flexible job shop with setups, under resource limits that change over time.
%
% Each job is a chain of operations. An operation runs in one of its modes, which gives it a machine, a
% duration and its tasks. A machine runs one operation at a time, with a setup between any two. A task takes
% some of a resource, such as power, from its operation's start on. Minimise the makespan.

include "cumulative.mzn";
include "disjunctive.mzn";

%% Data

int: operations;
set of int: OPERATION = 1..operations;  % job after job, each in its own order
array[OPERATION] of int: job;

int: modes;
set of int: MODE = 1..modes;  % operation after operation, and the shortest of each first
array[MODE] of OPERATION: operation;
array[MODE] of int: alternative;  % its index among the operation's alternatives in the instance, from 0
array[MODE] of int: machine;
array[MODE] of int: duration;
% The starts that releases, deadlines, downtime, a machine's first setup and the horizon leave.
array[MODE] of set of int: window;

% A square table for each machine, row after row. The setups keep the triangle inequality.
array[int] of int: setup_time;
array[MODE] of int: setup_row;  % where the setups from this mode's family begin
array[MODE] of int: setup_column;  % how far into a row the setup to its family is

int: resources;
set of int: RESOURCE = 1..resources;
array[RESOURCE] of int: capacity;  % the highest limit up to the horizon

% Every length and height is positive. A peak is a second, shorter task of its mode.
array[RESOURCE] of set of int: tasks;
array[int] of MODE: task_mode;
array[int] of int: task_length;
array[int] of int: task_height;

% Fixed dummy tasks take up whatever each step of a limit withholds from the capacity.
array[RESOURCE] of set of int: dummies;
array[int] of int: dummy_start;
array[int] of int: dummy_length;
array[int] of int: dummy_height;

int: lower_bound;
int: horizon;
int: time_unit;  % the objective is the makespan times this
bool: decision;  % if true, any schedule that ends by the horizon will do

array[OPERATION] of set of MODE: modes_of = let {
  array[int] of MODE: first = [m | m in MODE where m = 1 \/ operation[max(1, m - 1)] != operation[m]]
} in [first[o]..if o < operations then first[o + 1] - 1 else modes endif | o in OPERATION];

% An operation of duration 0 takes no machine time.
function set of MODE: queue(int: k) = {m | m in MODE where machine[m] = k /\ duration[m] > 0};
function int: setup(MODE: m, MODE: n) = setup_time[setup_row[m] + setup_column[n]];

%% Variables

array[OPERATION] of var 0..horizon: start;
array[OPERATION] of var MODE: mode;
var 0..horizon: makespan;
var 0..horizon * time_unit: objective;
array[OPERATION] of var int: choice :: output = [alternative[mode[o]] | o in OPERATION];

array[MODE] of var bool: chosen = [
  if card(modes_of[operation[m]]) = 1 then true else mode[operation[m]] = m endif | m in MODE
];
function var int: start_of(MODE: m) = start[operation[m]];

constraint forall(o in OPERATION)(
  mode[o] in modes_of[o] /\ start[o] in array_union(m in modes_of[o])(window[m])
);
constraint forall(m in MODE)(chosen[m] -> start_of(m) in window[m]);
constraint makespan >= lower_bound;
constraint objective = if decision then 0 else makespan * time_unit endif;

%% Jobs

constraint forall(o in OPERATION)(
  start[o] + duration[mode[o]] <= if o < operations /\ job[o + 1] = job[o] then start[o + 1] else makespan endif
);

%% Machines

constraint forall(k in array2set(machine) where card(queue(k)) > 1)(
  let { set of MODE: here = queue(k) } in
  if forall(m in here)(card(modes_of[operation[m]]) = 1) then
    disjunctive([start_of(m) | m in here], [duration[m] | m in here])
  else
    cumulative([start_of(m) | m in here], [duration[m] | m in here], [bool2int(chosen[m]) | m in here], 1) /\
    redundant_constraint(
      min(m in here)(min(window[m])) + sum(m in here)(duration[m] * chosen[m]) <= makespan \/
      not exists(m in here)(chosen[m])
    )
  endif
);

%% Setups. Under the triangle inequality, one holds between any two operations on a machine, neighbours or
%% not. In a small shop, pairs without a setup are ordered too, since that is seen sooner than the above.

bool: small = modes <= 300;
predicate precedes(MODE: m, MODE: n) = start_of(m) + duration[m] + setup(m, n) <= start_of(n);

constraint forall(k in array2set(machine) where small \/ length(setup_time) > 1)(
  let { set of MODE: here = queue(k) } in
  forall(m, n in here where operation[m] < operation[n] /\ (small \/ setup(m, n) > 0 \/ setup(n, m) > 0))(
    chosen[m] /\ chosen[n] ->
      if job[operation[m]] = job[operation[n]] then precedes(m, n) else precedes(m, n) xor precedes(n, m) endif
  )
);

%% Resources

constraint forall(r in RESOURCE)(
  cumulative(
    [start_of(task_mode[t]) | t in tasks[r]]                ++ [dummy_start[d] | d in dummies[r]],
    [task_length[t] | t in tasks[r]]                        ++ [dummy_length[d] | d in dummies[r]],
    [task_height[t] * chosen[task_mode[t]] | t in tasks[r]] ++ [dummy_height[d] | d in dummies[r]],
    capacity[r]
  )
);

%% Search: the modes of long operations first, then the order of the longest pairs on a machine, then the starts.

set of MODE: PAIRED = {m | m in MODE where small /\ duration[m] > 0};
test rivals(MODE: m, MODE: n) = machine[m] = machine[n] /\ job[operation[m]] < job[operation[n]];
array[int] of var bool: before = sort_by(
  [chosen[m] /\ chosen[n] /\ precedes(m, n) | m, n in PAIRED where rivals(m, n)],
  [-min(duration[m], duration[n]) | m, n in PAIRED where rivals(m, n)]
);
% With a right-hand side, MiniZinc would work all this out again for each solution that it prints.
array[1..min(length(before), modes)] of var bool: foremost :: output;
constraint forall(i in index_set(foremost))(foremost[i] = before[i]);

solve :: seq_search([
  int_search(sort_by(mode, [-duration[min(modes_of[o])] | o in OPERATION]), input_order, indomain_min, complete),
  bool_search(foremost, input_order, indomain_max, complete),
  int_search(start, anti_first_fail, indomain_split, complete),
  int_search([makespan], input_order, indomain_min, complete)
]) minimize objective;
