(** Joining lists. *)

Lemma app_nil : forall (A : Type) (l : list A), app l nil = l.
Proof. induction l as [| x l IH]; simpl; [ | rewrite IH ]; reflexivity. Qed.

Lemma app_assoc : forall (A : Type) (l m n : list A), app (app l m) n = app l (app m n).
Proof. induction l as [| x l IH]; intros; simpl; [ | rewrite IH ]; reflexivity. Qed.
