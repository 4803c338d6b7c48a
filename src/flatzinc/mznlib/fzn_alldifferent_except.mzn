include "fzn_global_cardinality_low_up.mzn";

% At most one item takes each value. Wide domains are cheaper pair by pair.
predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  if length(xs) < 2 then
    true
  elseif if forall (x in xs) (has_bounds(x)) then card(dom_array(xs)) <= max(1000, 10 * length(xs)) else false endif then
    let { array [int] of int: values = [value | value in dom_array(xs) diff except] } in
    fzn_global_cardinality_low_up(xs, values, [0 | value in values], [1 | value in values])
  else
    forall (i, j in index_set(xs) where i < j) (xs[i] in except \/ xs[i] != xs[j])
  endif;
