require open demo.logic.prop;

constant symbol = [a : Set] : El a → El a → Prop;
notation = infix 10;

constant symbol same [a : Set] (x : El a) : Proof (x = x);
constant symbol transport [a : Set] [x y : El a] :
  Proof (x = y) → Π (p : El a → Prop), Proof (p y) → Proof (p x);

opaque symbol congruence [a b : Set] (f : El a → El b) [x y : El a] (h : Proof (x = y)) : Proof (f x = f y) ≔
  transport h (λ z, f z = f y) (same (f y));
