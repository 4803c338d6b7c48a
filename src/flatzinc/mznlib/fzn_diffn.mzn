include "fzn_cumulative.mzn";

% The rectangles that one line crosses fit beside each other: clauses on pairs cannot count that.
% It is stated only for fixed sizes on a small grid, where it is cheap.
predicate wsimply_stack(
  array [int] of var int: along, array [int] of var int: across,
  array [int] of var int: lengths, array [int] of var int: widths
) =
  if forall (i in index_set(along)) (
    has_bounds(along[i]) /\ has_bounds(across[i]) /\ is_fixed(lengths[i]) /\ is_fixed(widths[i])
  ) then
    if min(fix(lengths) ++ fix(widths)) >= 0 /\ length(along) * (ub_array(along) - lb_array(along)) <= 5000 then
      let { int: room = max (i in index_set(across)) (ub(across[i]) + fix(widths[i])) - lb_array(across) } in
      fzn_cumulative(along, lengths, widths, room)
    else
      true
    endif
  else
    true
  endif;

predicate fzn_diffn(
  array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx, array [int] of var int: dy
) =
  forall (i, j in index_set(x) where i < j) (
    x[i] + dx[i] <= x[j] \/ x[j] + dx[j] <= x[i] \/ y[i] + dy[i] <= y[j] \/ y[j] + dy[j] <= y[i]
  ) /\
  if length(x) > 2 then wsimply_stack(x, y, dx, dy) /\ wsimply_stack(y, x, dy, dx) else true endif;
