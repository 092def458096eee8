(** What an exported Main.v uses to put the pieces together. *)

From Certkit Require Import Basics Master.

(** The master theorem, with rho and alpha written out as real numbers. *)
Corollary master_at (c : certificate) (ratio factor : R) :
  well_formed c -> scalar c -> cap c -> correction c -> pointwise c ->
  Q2R (rho c) = ratio -> Q2R (alpha c) = factor ->
  forall P, valid P -> 2 * Q P + 1 - Sbar ratio P <= factor * (Q P + F P).
Proof. intros ? ? ? ? ? <- <-. now apply master. Qed.

(** Proves [check = true]. The kernel runs the check, once, at [Qed]. *)
Ltac by_computation := vm_cast_no_check (@eq_refl bool true).

Ltac same_number field := let q := eval hnf in field in change field with q; lra.
