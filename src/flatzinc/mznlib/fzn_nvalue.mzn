% Only the values in the domains are counted, not all between their ends.
predicate fzn_nvalue(var int: n, array [int] of var int: xs) =
  if length(xs) = 0 then
    n = 0
  elseif forall (x in xs) (has_bounds(x)) then
    n in 1..length(xs) /\ n = sum (value in dom_array(xs)) (exists (x in xs) (x = value))
  else
    n = sum (i in index_set(xs)) (forall (j in index_set(xs) where j < i) (xs[i] != xs[j]))
  endif;
