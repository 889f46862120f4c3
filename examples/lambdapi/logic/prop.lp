// Propositions, and the type of the proofs of each.
constant symbol Prop : TYPE;
injective symbol Proof : Prop → TYPE;

// Codes for data types, so that a statement can range over them.
constant symbol Set : TYPE;
injective symbol El : Set → TYPE;
