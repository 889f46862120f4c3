(** What main.go computes. *)

From Lists Require Import Reverse.

Definition mirror {A : Type} (l : list A) : list A := app l (reverse l).
