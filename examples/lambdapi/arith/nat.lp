require open demo.logic.prop;

constant symbol nat : Set;
constant symbol zero : El nat;
constant symbol next : El nat → El nat;

constant symbol by_induction (p : El nat → Prop) :
  Proof (p zero) → (Π n, Proof (p n) → Proof (p (next n))) → Π n, Proof (p n);

symbol + : El nat → El nat → El nat;
notation + infix left 20;
rule zero + $n ↪ $n
with next $m + $n ↪ next ($m + $n);
