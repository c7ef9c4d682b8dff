% One machine, release dates, and no job later than the given lateness.
%
% The lateness passed in is the optimum, so the solver has only to find one optimal
% sequence, and need not prove it. The jobs are listed by due, which makes the
% search's first dive Schrage's rule.
include "disjunctive.mzn";

int: n;
int: lateness;
array[1..n] of int: release;
array[1..n] of int: processing;
array[1..n] of int: due;

array[1..n] of var min(release)..max(due) + lateness: start;

constraint forall(j in 1..n)(start[j] >= release[j] /\ start[j] + processing[j] <= due[j] + lateness);
constraint disjunctive(start, processing);

solve :: int_search(start, smallest, indomain_min) satisfy;
