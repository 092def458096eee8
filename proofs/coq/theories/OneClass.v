(** The affine lower bound for one class (section 3.3.1). *)

From Certkit Require Import Basics.

(** The cap without its square root. *)
Lemma le_b_iff tau lambda : 0 < tau ->
  lambda <= b tau <-> lambda <= 1 /\ lambda * (2 - lambda) <= tau ^ 2.
Proof.
  intros H. unfold b. destruct Rlt_dec.
  - pose proof (sqrt_pos (1 - tau ^ 2)). pose proof (sqrt_sqrt (1 - tau ^ 2) ltac:(nra)).
    split; [split | intros []]; nra.
  - pose proof (pow2_ge_0 (1 - lambda)). split; [split | intros []]; nra.
Qed.

Theorem affine_bound tau v lambda : 0 < tau -> 0 <= v <= 1 -> 0 <= lambda <= b tau ->
  2 * lambda * v - lambda ^ 2 <= Rmin v tau ^ 2.
Proof.
  intros Ht Hv [H0 [H1 H2]%le_b_iff]; trivial. pose proof (pow2_ge_0 (v - lambda)).
  apply Rmin_case; nra.
Qed.
