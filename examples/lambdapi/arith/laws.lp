require open demo.logic.equality demo.arith.nat;

opaque symbol add_zero : Π n, Proof (n + zero = n) ≔
  by_induction (λ n, n + zero = n) (same zero) (λ n step, congruence next step);

opaque symbol add_assoc b c : Π a, Proof ((a + b) + c = a + (b + c)) ≔
  by_induction (λ a, (a + b) + c = a + (b + c)) (same (b + c)) (λ a step, congruence next step);
